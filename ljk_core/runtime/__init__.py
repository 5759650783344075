"""What long work needs: processes, threads, progress, and files that are written whole."""
