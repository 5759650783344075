test_that("estimates equal the recorded values of fdGPH and arfima", {
  fit <- ljk_estimate(nile, "lpr")
  expect_equal(c(fit$d, fit$std_err), c(0.4498631114999, 0.08666088529722), tolerance = 1e-9)
  expect_equal(ljk_estimate(nile, "mle")$d, 0.392642853714, tolerance = 1e-3)
})

test_that("options are written as R users write them", {
  fit <- ljk_estimate(nile, m = 3, weights = "equal")
  expect_equal(fit$d, 0.4541288595, tolerance = 1e-9)
  expect_equal(sum(fit$details$weights * fit$details$estimates), fit$d)
  expect_equal(dim(fit$details$covariance), c(4, 4))
  known <- ljk_estimate(nile[1:96], "jackknife", m = 4, model = list(d = 0.4, ar = 0.4))
  expect_equal(round(known$details$weights[1:3], 4), c(1.0296, -0.0052, -0.0096))
  expect_length(ljk_estimate(nile, "mle", order = c(1, 0))$details$ar, 1)
  expect_identical(ljk_estimate(nile, "mle", ar = 0.1, mean = 1150)$details$ar, 0.1)
  expect_identical(ljk_estimate(nile, "pfsb", seed = 2^40, draws = 50)$options$seed, 2^40)
})

test_that("every kind of series gives the same estimate", {
  d <- ljk_estimate(nile)$d
  kinds <- list(as.integer(nile), ts(nile, 622), matrix(nile), data.frame(level = nile), zoo::zoo(nile))
  for (x in kinds) expect_identical(ljk_estimate(x)$d, d)
})

test_that("results are plain objects with the usual methods", {
  path <- tempfile()
  saveRDS(original <- ljk_estimate(nile), path)
  fit <- readRDS(path)
  expect_identical(fit, original)
  expect_identical(coef(fit), c(d = fit$d))
  expect_identical(nobs(fit), 663L)
  expect_equal(confint(fit, level = 0.9), confint.default(fit, level = 0.9))
  expect_output(print(fit), "d = 0.4515")
  expect_output(print(fit, digits = 2), "d = 0.45, ")
  expect_output(print(summary(fit)), "block 2")
  expect_equal(generics::tidy(fit)$conf.low, as.data.frame(fit)$low)
})

test_that("intervals that are not normal ones match Python's", {
  table <- ljk_compare(nile, c("average", "pfsb"))
  for (row in 1:2) {
    expect_equal(c(confint(ljk_estimate(nile, table$method[row]))), c(table$low[row], table$high[row]))
  }
  expect_identical(generics::tidy(table)[c("estimate", "conf.high")], data.frame(estimate = table$d, conf.high = table$high))
  labelled <- ljk_compare(nile, list(J4 = list(method = "jackknife", m = 4), lpr = list()))
  expect_identical(labelled$d[1], ljk_compare(nile, "jackknife", m = 4)$d)
})

test_that("notes are warnings and errors are classed, with no traceback", {
  expect_warning(fit <- ljk_estimate(cumsum(nile - mean(nile)), "lpr"), class = "ljk_range_warning")
  expect_match(fit$notes, "non-stationary")
  error <- expect_error(ljk_estimate(nile, "jacknife"), "Did you mean", class = "ljk_input_error")
  expect_no_match(conditionMessage(error), "Traceback")
})

test_that("bad input is refused by name", {
  refused <- function(call, text) expect_error(call, text, class = "ljk_error")
  refused(ljk_estimate(c(nile, NA, 1)), "position 664")
  refused(ljk_estimate(c(1L, NA, as.integer(nile))), "missing values")
  refused(ljk_estimate(c(nile, Inf)), "infinite")
  refused(ljk_estimate(factor(nile)), "factor")
  refused(ljk_estimate(zoo::zoo(factor(nile))), "factor")
  refused(ljk_estimate(as.character(nile)), "character")
  refused(ljk_estimate(Sys.Date() + 1:99), "Date")
  refused(ljk_estimate(cbind(nile, nile)), "2 columns")
  refused(ljk_estimate(numeric()), "too short")
  refused(ljk_estimate(1), "too short")
  refused(ljk_estimate(nile, m = NA), "not NA")
  refused(ljk_estimate(nile, m = NA_integer_), "whole number")
  refused(ljk_estimate(nile, "lpr", 0.5), "needs a name")
  refused(confint(ljk_estimate(nile), level = 95), "between 0 and 1")
})

test_that("simulation follows set.seed and puts series in columns", {
  set.seed(1)
  first <- ljk_simulate(10, d = 0.3)
  set.seed(1)
  expect_identical(ljk_simulate(10, d = 0.3), first)
  draws <- ljk_simulate(2, ar = 0.5, size = 20000, seed = 1)
  expect_equal(cor(draws[1, ], draws[2, ]), 0.5, tolerance = 0.05)
})

test_that("diagnoses print and everything plots", {
  diagnosis <- ljk_diagnose(nile, "lpr")
  expect_output(print(diagnosis), "Qu's test")
  expect_identical(diagnosis$bandwidths$d[4], ljk_estimate(nile, "lpr")$d)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  fits <- list(ljk_estimate(nile), ljk_estimate(nile, "mle", order = c(1, 0)))
  for (each in c(fits, list(diagnosis, ljk_compare(nile, c("lpr", "mle"))))) {
    expect_identical(plot(each, main = "title", xlab = "own"), each)
  }
  expect_identical(plot(fits[[1]], "bandwidths"), fits[[1]])
})
