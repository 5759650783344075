dam <- cbind(dam = as.numeric(time(Nile) >= 1899), wave = sin(1:100))
future <- cbind(dam = 1, wave = sin(101:104))

test_that("with d held at zero, every generic agrees with arima", {
  holed <- replace(Nile, c(20, 21, 60), NA)
  theirs <- arima(Nile, c(1, 0, 0), xreg = dam, method = "ML", optim.control = list(reltol = 1e-14))
  fit <- saved(ljk_estimate(Nile, "mle", d = 0, order = c(1, 0), exog = dam))
  names <- c("ar1", "mean", "dam", "wave")
  expect_equal(unname(coef(fit, all = TRUE)[names]), unname(coef(theirs)), tolerance = 1e-4)
  expect_equal(c(logLik(fit), AIC(fit), BIC(fit)), c(logLik(theirs), AIC(theirs), BIC(theirs)), tolerance = 1e-7)
  # arima scales the first residual to the variance of the others.
  expect_equal(window(residuals(fit), 1872), window(residuals(theirs), 1872), tolerance = 1e-3)
  expect_equal(fitted(fit) + residuals(fit), Nile)
  ahead <- predict(fit, 4, future[, 2:1])
  expect_equal(ahead$pred, predict(theirs, 4, future)$pred, tolerance = 1e-4)
  # arima leaves out the error of the coefficients.
  excess <- ahead$se / predict(theirs, 4, future)$se
  expect_true(all(excess > 1 & excess < 1.05))
  expect_identical(predict(fit, newxreg = unname(future), se.fit = FALSE), ahead$pred)

  known <- ljk_estimate(holed, "mle", d = 0, ar = 0.5, mean = 900)
  theirs <- arima(holed, c(1, 0, 0), fixed = c(0.5, 900), transform.pars = FALSE)
  expect_equal(predict(known, 3), predict(theirs, 3))
  expect_identical(c(nobs(known), which(is.na(residuals(known)))), c(97L, 20L, 21L, 60L))
})

test_that("d stands alone unless all is asked for", {
  fit <- saved(quietly(ljk_estimate(Nile, "reml", exog = dam)))
  terms <- c("d", "mean", "dam", "wave", "sigma2")
  expect_identical(list(names(coef(fit)), rownames(confint(fit)), generics::tidy(fit)$term), list("d", "d", "d"))
  expect_identical(dimnames(vcov(fit, all = TRUE)), list(terms, terms))
  tidied <- generics::tidy(fit, all = TRUE)
  expect_equal(tidied$std.error, unname(sqrt(diag(vcov(fit, all = TRUE)))))
  expect_equal(tidied$conf.low[3], tidied$estimate[3] + qnorm(0.025) * tidied$std.error[3])
  expect_identical(confint(fit, "dam"), confint(fit, all = TRUE)["dam", , drop = FALSE])
  # At the ends of a profile interval, the likelihood has fallen by the chi-squared quantile.
  for (level in c(0.8, 0.95)) {
    held <- quietly(update(fit, d = confint(fit, level = level)[2]))
    expect_equal(2 * c(logLik(fit) - logLik(held)), qchisq(level, 1), tolerance = 0.01)
  }
})

test_that("dates carry into residuals and forecasts", {
  fit <- quietly(ljk_estimate(shuffled, "mle", exog = data.frame(date = dates, wave = sin(1:663))))
  plain <- ljk_estimate(nile, "mle", exog = sin(1:663))
  augmented <- generics::augment(saved(fit))
  expect_identical(augmented[names(shuffled)], shuffled)
  expect_equal(augmented$.resid[order(shuffled$date)], residuals(plain))
  expect_equal(predict(fit, newxreg = 0:1)$pred, c(`2001-10-26` = 1, `2001-10-27` = 1) * c(predict(plain, 2, 0:1)$pred))
  trading <- xts::xts(nile, dates)[!format(dates, "%u") %in% 6:7]
  ahead <- predict(ljk_estimate(trading, "mle"), 2)$pred
  expect_identical(format(zoo::index(ahead)), c("2001-10-26", "2001-10-29"))
  holed <- quietly(ljk_estimate(zoo::zoo(nile, dates)[-(5:9)], "mle"))
  expect_equal(as.numeric(fitted(holed)), fitted(ljk_estimate(replace(nile, 5:9, NA), "mle"))[-(5:9)])
  expect_identical(dim(simulate(holed)), c(658L, 1L))
  expect_gt(drawn(plot(holed, "forecast", n.ahead = 30))[2], as.numeric(dates[663] + 30))
  expect_identical(nrow(generics::glance(holed)), 1L)
  drawn(expect_identical(plot(holed, "residuals"), holed))
})

test_that("the package forecast can use a fit", {
  fit <- saved(ljk_estimate(window(nottem, end = c(1938, 12)), "mle", season = 12))
  ahead <- suppressMessages(forecast::forecast(fit, h = 12))
  expect_equal(ahead$mean, predict(fit, 12)$pred)
  expect_equal(c(ahead$upper[, "95%"]), c(with(predict(fit, 12), pred + qnorm(0.975) * se)))
  errors <- forecast::accuracy(ahead, window(nottem, 1939))[, "RMSE"]
  expect_equal(errors[[1]], sqrt(mean(residuals(fit)^2)))
  expect_lt(errors[[2]], sd(nottem) / 2)
})

test_that("simulations have the fitted mean and variance, and respect the generator", {
  fit <- ljk_estimate(Nile, "mle", d = 0, exog = dam)
  set.seed(1)
  before <- .Random.seed
  draws <- simulate(fit, 400, seed = 2)
  expect_identical(.Random.seed, before)
  expect_identical(simulate(fit, 400, seed = 2), draws)
  expect_equal(unname(rowMeans(draws)), c(fitted(fit)), tolerance = 0.01)
  expect_equal(mean(apply(draws, 1, var)), fit$model$sigma2, tolerance = 0.03)
})

test_that("update needs nothing but the fit", {
  fit <- saved(local({
    gone <- nile
    ljk_estimate(gone, "lpr", alpha = 0.7)
  }))
  expect_identical(update(fit, "jackknife", m = 3), ljk_estimate(nile, alpha = 0.7, m = 3))
  expect_identical(update(fit, alpha = NULL, x = Nile)$d, ljk_estimate(Nile, "lpr")$d)
})

test_that("what cannot be done is explained", {
  fit <- ljk_estimate(nile)
  with_all <- lapply(list(coef, vcov, confint, generics::tidy), function(f) function(x) f(x, all = TRUE))
  for (f in c(residuals, fitted, logLik, AIC, predict, simulate, generics::glance, generics::augment, with_all)) {
    expect_error(f(fit), 'no model.*ljk_estimate\\(x, "reml"', class = "ljk_input_error")
  }
  fit <- ljk_estimate(Nile, "mle", d = 0, exog = dam)
  expect_error(predict(fit, 2), "2 rows of them as newxreg")
  expect_error(predict(fit, h = 2), "Unknown argument h")
  expect_error(update(fit, exog = cbind(dam, again = dam[, 1])), "again")
  expect_error(update(fit, exog = replace(dam, 3, NA)), "1873")
  expect_error(update(fit, exog = ts(dam, 1900)), "does not match")
  expect_error(update(fit, exog = data.frame(f = gl(2, 50))), "model.matrix")
})
