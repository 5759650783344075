gph <- function(x, bandw.exp = 0.65) {
  j <- seq_len(length(x)^bandw.exp)
  power <- Mod(fft(x)[j + 1])^2
  regressor <- -2 * log(2 * sin(pi * j / length(x)))
  cov(log(power), regressor) / var(regressor)
}

test_that("an estimator written in R is estimated with, compared and jackknifed", {
  ljk_register_estimator("gph", gph, in_compare = FALSE)
  expect_identical(ljk_estimate(nile, "gph", bandw.exp = 0.7)$d, gph(nile, 0.7))
  expect_equal(ljk_estimate(nile, base = "gph", draws = 20)$d, ljk_estimate(nile)$d)
  expect_equal(ljk_estimate(nile, base = gph, draws = 20)$d, ljk_estimate(nile)$d)
  expect_identical(ljk_compare(nile, "gph")$d, gph(nile))
  expect_true("gph" %in% ljk_plugins()$name)
  expect_error(ljk_register_estimator("gph", gph), "replace", class = "ljk_plugin_error")
})

test_that("a callback may call ljk and return its result", {
  ljk_register_estimator("nested", function(x, k = 80) ljk_estimate(x, "lpr", bandwidth = k), in_compare = FALSE)
  fit <- ljk_estimate(nile, "nested")
  expect_identical(fit$std_err, ljk_estimate(nile, "lpr", bandwidth = 80)$std_err)
  expect_identical(fit$options$k, 80)
  expect_error(ljk_estimate(nile, "nested", kk = 1), "Did you mean 'k'")
})

test_that("schemes count from one, and solvers get the covariance", {
  ljk_register_scheme("moving", function(n, m) lapply(1:m, seq, length.out = n %/% m))
  ljk_register_solver("lagrange", function(problem) {
    stopifnot(identical(range(problem$blocks[[2]]), c(2, 222)), is.numeric(problem$model$d))
    directions <- solve(problem$covariance, t(problem$constraints))
    directions %*% solve(problem$constraints %*% directions, problem$targets)
  })
  expect_equal(
    ljk_estimate(nile, m = 3, scheme = "moving", weights = "lagrange")$d,
    ljk_estimate(nile, m = 3, scheme = "moving_block")$d
  )
  ljk_register_scheme("from_zero", function(n, m) list(0:99, 100:199))
  expect_error(ljk_estimate(nile, scheme = "from_zero"), "within 1:663", class = "ljk_plugin_error")
})

test_that("a callback that stops, warns or returns nonsense is reported", {
  expect_error(ljk_estimate(nile, function(x) stop("no luck")), "no luck", class = "ljk_plugin_error")
  for (value in list(NULL, NA, NA_real_, "a", 1:2, list(1), sum, globalenv(), TRUE, factor(1), 1i)) {
    expect_error(ljk_estimate(nile, function(x) value), "returned", class = "ljk_plugin_error")
  }
  careful <- function(x) {
    warning("careful")
    message("hello")
    0.1
  }
  warnings <- capture_warnings(expect_message(ljk_estimate(nile, base = careful, draws = 9), "hello"))
  expect_identical(warnings, "careful")
  expect_identical(tryCatch(ljk_estimate(nile, careful), warning = conditionMessage), "careful")
  forever <- function(x) forever(x)
  expect_error(ljk_estimate(nile, forever), class = "ljk_plugin_error")
  expect_equal(ljk_estimate(nile, "lpr")$d, gph(nile))
})

test_that("names and text stay text", {
  name <- "a\"); stop('run') # \u00e9"
  ljk_register_estimator(name, function(x, word) nchar(word) / 100, in_compare = FALSE)
  fit <- ljk_estimate(nile, name, word = name)
  expect_identical(list(fit$method, fit$d), list(name, nchar(name) / 100))
})

test_that("a study with an R estimator runs serially, and says so", {
  ljk_register_estimator("gph", gph, replace = TRUE, in_compare = FALSE)
  spec <- list(
    replications = 20,
    design = list(d = 0.2, ar = list(0.4, c(0.5, -0.2)), ma = 0.1, n = 96),
    estimator = list(list(method = "gph"), list(method = "lpr"))
  )
  expect_warning(result <- ljk_study(spec, jobs = 2, progress = FALSE), "serially")
  expect_identical(result$ar, rep(c("[0.4]", "[0.5, -0.2]"), each = 2))
  expect_equal(result$rmse[c(1, 3)], result$rmse[c(2, 4)])
})
