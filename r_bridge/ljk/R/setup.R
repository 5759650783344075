# Evaluated at installation, when the working directory is the package's source.
clone <- if (file.exists("../../pyproject.toml")) normalizePath("../..")

#' Find or create the Python environment
#'
#' Needed once after `R CMD INSTALL` from a clone; `ljk-r install` has already done this.
#' It looks for a Python that has the package ljk: the one recorded before, the clone's `.venv`,
#' and those on the `PATH`. Failing that, it creates a virtual environment under
#' [tools::R_user_dir()] and installs ljk into it. The choice is recorded for later sessions.
#'
#' @section Which Python is used:
#' The first of these:
#'
#' 1. One that is running already, or that you chose with `RETICULATE_PYTHON` or
#'    [reticulate::use_python()].
#' 2. The project's environment (`VIRTUAL_ENV`, or `.venv` in the working directory), if
#'    reticulate would take it and it has this version of ljk.
#' 3. An environment that reticulate 1.41 or later builds, if you or another package have asked
#'    with `py_require()` for something that the recorded Python lacks.
#' 4. The recorded Python.
#'
#'
#' @param python The path of a Python that has ljk, to record instead of searching.
#' @param source What pip should install: a clone, a wheel or a git URL. By default, the clone
#'   that this package was installed from. Giving it installs anew, which also upgrades.
#' @return The path of the Python, invisibly.
#' @examples
#' \dontrun{
#' ljk_setup()
#' ljk_setup(python = "~/envs/analysis/bin/python")
#' }
#' @export
ljk_setup <- function(python = NULL, source = NULL) {
  if (!is.null(python)) {
    python <- path.expand(python)
    if (!has_ljk(python)) {
      abort(python, " is not a Python that has ljk ", own_version(), ". Install ljk there, or ",
        "call ljk_setup() without `python`.",
        class = "ljk_setup_error"
      )
    }
  } else {
    if (is.null(source)) python <- Find(has_ljk, c(recorded_pythons(), nearby_pythons()))
    if (is.null(python)) python <- create_environment(if (is.null(source)) clone else source)
  }
  # Only the folder is resolved: a virtual environment's python is a link out of it.
  python <- file.path(normalizePath(dirname(python)), basename(python))
  dir.create(dirname(user_record()), recursive = TRUE, showWarnings = FALSE)
  writeLines(as_utf8(python), user_record(), useBytes = TRUE)
  message("ljk will use ", python, if (reticulate::py_available()) " once R is restarted")
  invisible(python)
}

user_record <- function() file.path(tools::R_user_dir("ljk", "config"), "python.txt")

# The latest choice first, whether ljk_setup() or `ljk-r install` made it.
recorded_pythons <- function() {
  records <- Filter(file.exists, c(user_record(), system.file("python.txt", package = "ljk")))
  records <- records[order(file.mtime(records), decreasing = TRUE)]
  # Outside Windows a path is its bytes, which the C locale could not translate from UTF-8.
  encoding <- if (.Platform$OS.type == "windows") "UTF-8" else "unknown"
  Filter(file.exists, as.character(lapply(records, readLines, n = 1, encoding = encoding)))
}

nearby_pythons <- function() {
  on_path <- unname(Sys.which(c("python3", "python")))
  c(if (!is.null(clone)) python_in(file.path(clone, ".venv")), on_path[nzchar(on_path)])
}

python_in <- function(environment) {
  file.path(environment, if (.Platform$OS.type == "windows") "Scripts/python.exe" else "bin/python")
}

run_python <- function(python, ..., output = FALSE) {
  # R's library path can make a Python load the system's libpython instead of its own.
  with_variables(c(LD_LIBRARY_PATH = NA), {
    suppressWarnings(system2(python, shQuote(c(...)), stdout = output, stderr = output)) == 0
  })
}

has_ljk <- function(python) {
  code <- "import sys, ljk_core, r_bridge.host; sys.exit(ljk_core.__version__ != sys.argv[1])"
  file.exists(python) && run_python(python, "-P", "-c", code, own_version())
}

create_environment <- function(source) {
  if (is.null(source)) {
    abort("No Python has ljk. Call ljk_setup(source = ) with the path of a clone or a wheel.",
      class = "ljk_setup_error"
    )
  }
  is_recent <- function(python) {
    run_python(python, "-c", "import sys; sys.exit(sys.version_info < (3, 11))")
  }
  base <- Find(is_recent, Filter(file.exists, nearby_pythons()))
  if (is.null(base)) {
    abort("ljk needs Python 3.11 or later. Install it and put it on the PATH.",
      class = "ljk_setup_error"
    )
  }
  environment <- file.path(tools::R_user_dir("ljk", "data"), "venv")
  python <- python_in(environment)
  message("Creating ", environment, " and installing ljk into it")
  installed <- run_python(base, "-m", "venv", environment, output = "") &&
    run_python(python, "-m", "pip", "install", "--quiet", path.expand(source), output = "")
  if (!installed) {
    abort("pip could not install ", source, "; its messages are above.", class = "ljk_setup_error")
  }
  python
}
