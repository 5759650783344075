#' Methods for a fitted model
#'
#' The methods `"reml"`, `"mle"` and `"whittle"` of [ljk_estimate()] fit a whole ARFIMA model. The
#' first two take regressors (`exog`), a `trend`, a `season`, a fixed `d`, and series with gaps.
#' Their result also holds `params`, `cov_params`, `residuals`, `fitted`, and the `model` of the
#' errors. See [predict.ljk_estimate()] for forecasts, and [ljk_estimate_methods] for coefficients.
#' All of these work after [readRDS()], and only `simulate()` needs Python.
#'
#' Restricted likelihoods, and so the AIC and BIC of `"reml"`, can be compared only between fits
#' with the same regressors, trend and season.
#'
#' @param x,object A result of [ljk_estimate()].
#' @param nsim The number of series to simulate.
#' @param seed As for [stats::simulate()]: `NULL`, or a number for [set.seed()].
#' @param ... Ignored.
#' @return `residuals()` and `fitted()` give the one-step prediction errors and predictions, one for
#'   each row of the input and with its times. `simulate()` gives a data frame with a new Gaussian
#'   series in each column, around the fitted mean. `generics::glance()` gives one row, whose
#'   `statistic` and `p.value` are the Ljung-Box test's. `generics::augment()` gives the data with
#'   `.fitted` and `.resid`.
#' @examplesIf ljk:::python_is_at_hand()
#' fit <- ljk_estimate(Nile, "mle", exog = data.frame(dam = time(Nile) >= 1899))
#' coef(fit, all = TRUE)
#' AIC(fit, update(fit, exog = NULL))
#' plot(fit, "residuals")
#' @name ljk_fitted_model
NULL

with_model <- function(fit, x) {
  model <- fit$fitted_model
  names <- names(model$params)
  fit$model <- model$model
  fit$params <- unlist(model$params)
  fit$cov_params <- matrix(model$cov_params, length(names), dimnames = list(names, names))
  for (part in intersect(c("residuals", "fitted"), names(model))) fit[[part]] <- along(x, model[[part]])
  model$std_errs <- unlist(model$std_errs)
  fit$fitted_model <- model[setdiff(names(model), names(fit))]
  fit
}

model_of <- function(fit, wanted) {
  if (!is.null(fit$fitted_model)) return(fit$fitted_model)
  require_input(fit)
  abort(
    fit$method, " estimates d alone and fits no model, so it has no ", wanted, ". Fit one with ",
    'ljk_estimate(x, "reml", order = "auto"), or hold this d fixed with ljk_estimate(x, "',
    if (abs(fit$d) < 0.5) "mle" else "reml", '", order = "auto", d = ', sprintf("%.4f", fit$d), ")."
  )
}

state_of <- function(fit, wanted = "model") {
  state <- model_of(fit, wanted)$state
  exog <- if (!is.null(state$exog)) array_packet(state$exog)
  list(text = state$text, y = array_packet(state$y), exog = exog)
}

one_step <- function(fit, part, wanted) {
  problem <- model_of(fit, wanted)$problem
  if (is.null(problem)) fit[[part]] else abort(problem)
}

#' @rdname ljk_fitted_model
#' @export
residuals.ljk_estimate <- function(object, ...) one_step(object, "residuals", "residuals")

#' @rdname ljk_fitted_model
#' @export
fitted.ljk_estimate <- function(object, ...) one_step(object, "fitted", "fitted values")

#' @rdname ljk_fitted_model
#' @export
logLik.ljk_estimate <- function(object, ...) {
  model <- model_of(object, "likelihood")
  structure(model$loglik, df = model$df, nobs = nobs(object), class = "logLik")
}

#' @rdname ljk_fitted_model
#' @export
simulate.ljk_estimate <- function(object, nsim = 1, seed = NULL, ...) {
  state <- state_of(object, "simulations")
  if (!is.numeric(nsim) || length(nsim) != 1 || !isTRUE(nsim >= 1 && nsim %% 1 == 0)) {
    abort("`nsim` must be a whole number of at least 1: the number of series.")
  }
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  used <- before <- get(".Random.seed", globalenv())
  if (!is.null(seed)) {
    on.exit(assign(".Random.seed", before, globalenv()))
    set.seed(seed)
    used <- structure(seed, kind = as.list(RNGkind()))
  }
  draws <- request("models.simulate", state, data_packet(data_of(object)), nsim, draw_seed())
  structure(list2DF(stats::setNames(draws, paste0("sim_", seq_len(nsim)))), seed = used)
}

#' @rdname ljk_fitted_model
#' @exportS3Method generics::glance
glance.ljk_estimate <- function(x, ...) {
  model <- model_of(x, "measures of fit")
  data.frame(
    sigma = sqrt(x$model$sigma2), logLik = model$loglik, AIC = stats::AIC(x), BIC = stats::BIC(x),
    statistic = model$ljung_box$statistic, p.value = model$ljung_box$p_value, nobs = nobs(x)
  )
}

#' @rdname ljk_fitted_model
#' @exportS3Method generics::augment
augment.ljk_estimate <- function(x, ...) {
  added <- list(.fitted = as.numeric(fitted(x)), .resid = as.numeric(residuals(x)))
  data <- data_of(x)
  if (NCOL(data) > 1 && !is.data.frame(data)) data <- as.data.frame(data)
  if (!is.data.frame(data)) {
    time <- if (stats::is.ts(data)) as.numeric(stats::time(data)) else time_of(data)
    data <- list2DF(c(if (!is.null(time)) list(time = time), list(value = as.numeric(data))))
  }
  data[names(added)] <- added
  data
}

draw_residuals <- function(fit, ...) {
  past <- history_of(fit, "residuals")
  errors <- past$values - past$fitted
  before <- graphics::par(mfrow = c(2, 1), mar = c(4, 4, 2, 1))
  on.exit(graphics::par(before))
  time <- as_axis(as_labels(past$labels))
  open_plot(list(x = time, y = errors, type = "l", col = blue, xlab = "", ylab = "residual"), ...)
  graphics::abline(h = 0, col = "grey60")
  correlations <- stats::acf(errors, na.action = stats::na.pass, plot = FALSE)$acf[-1]
  bounds <- c(-1.96, 1.96) / sqrt(nobs(fit))
  open_plot(list(
    x = seq_along(correlations), y = correlations, type = "h", lwd = 2, col = blue,
    ylim = range(correlations, bounds, finite = TRUE), xlab = "lag", ylab = "autocorrelation"
  ))
  graphics::abline(h = c(0, bounds), col = "grey60", lty = c(1, 2, 2))
}

history_of <- function(fit, wanted) {
  request("models.history", state_of(fit, wanted), data_packet(data_of(fit)))
}
