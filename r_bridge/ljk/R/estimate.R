#' Estimate the long-memory parameter d
#'
#' @param x A numeric vector, a `ts` or `zoo` series, or a matrix or data frame with one column.
#' @param method A name from [ljk_plugins()], or a function of the series.
#' @param ... The method's options, such as `scheme = "moving_block"`, `order = c(1, 0)`,
#'   `ar = 0.4`, `bandwidth = "auto"` or `model = list(d = 0.25, ar = 0.4)`. [ljk_plugins()]
#'   lists them. Methods that draw random numbers take `seed`, which is fixed by default;
#'   `seed = NULL` follows [set.seed()].
#' @param m The jackknife's number of blocks. It is an option like the others, named here
#'   because R would otherwise take it for `method`.
#' @return A list of the class `ljk_estimate`, with `d`, `std_err` (`NA` where none is valid),
#'   `method`, `n`, `options`, `details`, `notes` and the `series`. It holds nothing of Python's,
#'   so it can be saved. See [ljk_estimate_methods] and [plot.ljk_estimate()].
#' @examplesIf ljk:::python_is_at_hand()
#' nile <- ljk_example("nile")
#' fit <- ljk_estimate(nile)
#' summary(fit)
#' ljk_estimate(nile, m = 4, model = list(d = 0.4))
#' ljk_estimate(nile, "mle", order = c(1, 0))$details$ar
#' @export
ljk_estimate <- function(x, method = "jackknife", ..., m) {
  series <- as_series(x)
  options <- as_options(c(list(...), if (!missing(m)) list(m = m)), method)
  fit <- request("estimate", series_packet(series), method, options)
  fit$n <- as.integer(fit$n)
  fit$notes <- as.character(fit$notes)
  fit$series <- series
  structure(fit, class = "ljk_estimate")
}

#' Estimate d by several methods
#'
#' @inheritParams ljk_estimate
#' @param methods Names of methods, or a named list of options such as
#'   `list(J4 = list(method = "jackknife", m = 4))`. By default, all but those that call R's
#'   own packages.
#' @param ... Options; each goes to the methods that have it.
#' @return A data frame with `method`, `d`, `std_err`, the 95% interval `low` to `high`, and
#'   `notes`. [plot()] draws the intervals, and `generics::tidy()` gives broom's column names.
#' @examplesIf ljk:::python_is_at_hand()
#' table <- ljk_compare(ljk_example("nile"), c("lpr", "jackknife", "average"))
#' table
#' plot(table)
#' @export
ljk_compare <- function(x, methods = NULL, ..., m) {
  options <- as_options(c(list(...), if (!missing(m)) list(m = m)))
  if (is.list(methods) && !is.null(names(methods))) {
    methods[] <- Map(names(methods), methods, f = function(label, own) {
      if (is.list(own)) as_options(own, if (is.null(own[["method"]])) label else own[["method"]]) else own
    })
  }
  columns <- request("compare", series_packet(as_series(x)), methods, options)
  structure(as.data.frame(columns), class = c("ljk_comparison", "data.frame"))
}

#' @export
print.ljk_comparison <- function(x, digits = 3, ...) {
  # The notes were raised as warnings, and are too long for a table.
  print(as.data.frame(x)[setdiff(names(x), "notes")], digits = digits, ...)
  invisible(x)
}

#' @exportS3Method generics::tidy
tidy.ljk_comparison <- function(x, conf.int = TRUE, conf.level = 0.95, ...) {
  if (conf.int && !isTRUE(all.equal(conf.level, 0.95))) {
    abort("A comparison holds 95% intervals only. For another level, tidy each ljk_estimate().")
  }
  tidied <- data.frame(method = x$method, term = "d", estimate = x$d, std.error = x$std_err)
  if (conf.int) tidied[c("conf.low", "conf.high")] <- list(x$low, x$high)
  tidied
}

#' Check for what would mislead an estimate of d
#'
#' Reports estimates across bandwidths, Qu's test against level shifts and trends, the ADF and
#' KPSS tests, and seasonal peaks inside the band.
#'
#' @inheritParams ljk_estimate
#' @param method The semi-parametric method to follow across bandwidths.
#' @param alpha,bandwidth The band that is searched for seasonal peaks; by default `alpha = 0.65`.
#' @return A list of the class `ljk_diagnosis`, with `findings`, `bandwidths`, `qu`, `adf`,
#'   `kpss`, `seasonal_peaks` and `notes`. [plot()] draws d against the bandwidth.
#' @examplesIf ljk:::python_is_at_hand()
#' diagnosis <- ljk_diagnose(ljk_example("nile"))
#' diagnosis
#' plot(diagnosis)
#' @export
ljk_diagnose <- function(x, method = "local_whittle", alpha = NULL, bandwidth = NULL) {
  band <- Filter(Negate(is.null), list(alpha = alpha, bandwidth = bandwidth))
  diagnosis <- request("diagnose", series_packet(as_series(x)), method, band)
  diagnosis$bandwidths <- as.data.frame(diagnosis$bandwidths)
  diagnosis$notes <- as.character(diagnosis$notes)
  diagnosis$seasonal_peaks <- as.list(diagnosis$seasonal_peaks)
  structure(diagnosis, class = "ljk_diagnosis")
}

#' @export
print.ljk_diagnosis <- function(x, ...) {
  writeLines(x$summary)
  invisible(x)
}
