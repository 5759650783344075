library(testthat)
library(ljk)

# Each test needs Python, which a machine that checks the package may lack.
if (ljk:::python_is_at_hand()) test_check("ljk")
