#' Methods for an estimate of d
#'
#' None of these needs Python.
#'
#' @param x,object A result of [ljk_estimate()].
#' @param digits The number of decimals to print.
#' @param level,conf.level The level of the interval.
#' @param conf.int Whether to include the interval.
#' @param parm Only `"d"` or 1.
#' @param row.names,optional,... Passed on or ignored, as for the generic.
#' @return As for each generic; `generics::tidy()` gives broom's column names.
#' @examplesIf ljk:::python_is_at_hand()
#' fit <- ljk_estimate(ljk_example("nile"), "average")
#' confint(fit, level = 0.9)
#' as.data.frame(fit)
#' @name ljk_estimate_methods
NULL

#' @rdname ljk_estimate_methods
#' @export
print.ljk_estimate <- function(x, digits = 4, ...) {
  shown <- sprintf("%.*f", as.integer(if (is.null(digits)) 4 else digits), c(x$d, x$std_err, confint(x)))
  cat(sprintf("Long-memory parameter by %s, n = %d\n", x$method, x$n))
  cat(sprintf("d = %s, standard error %s, 95%% interval [%s, %s]\n", shown[1], shown[2], shown[3], shown[4]))
  for (note in x$notes) writeLines(strwrap(paste("Note:", note), exdent = 2))
  invisible(x)
}

#' @rdname ljk_estimate_methods
#' @export
summary.ljk_estimate <- function(object, ...) {
  coefficients <- cbind(Estimate = coef(object), `Std. Error` = object$std_err, confint(object))
  structure(list(coefficients = coefficients, text = object$summary), class = "summary.ljk_estimate")
}

#' @export
print.summary.ljk_estimate <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}

#' @rdname ljk_estimate_methods
#' @export
coef.ljk_estimate <- function(object, ...) c(d = object$d)

#' @rdname ljk_estimate_methods
#' @export
vcov.ljk_estimate <- function(object, ...) matrix(object$std_err^2, dimnames = list("d", "d"))

#' @rdname ljk_estimate_methods
#' @export
nobs.ljk_estimate <- function(object, ...) object$n

#' @rdname ljk_estimate_methods
#' @export
confint.ljk_estimate <- function(object, parm = "d", level = 0.95, ...) {
  if (!all(parm %in% c("d", 1))) abort("The only parameter is \"d\"; to set the level, write level = .")
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level > 0 && level < 1)) {
    abort("`level` must be one number between 0 and 1, such as 0.95.")
  }
  tails <- c(1 - level, 1 + level) / 2
  ends <- if (is.null(object$quantiles)) {
    object$d + stats::qnorm(tails) * object$std_err
  } else {
    stats::approx(object$quantiles[[1]], object$quantiles[[2]], tails, rule = 2, ties = "ordered")$y
  }
  matrix(ends, 1, dimnames = list("d", paste(format(100 * tails, trim = TRUE), "%")))
}

#' @rdname ljk_estimate_methods
#' @export
as.data.frame.ljk_estimate <- function(x, row.names = NULL, optional = FALSE, ...) {
  interval <- confint(x)
  data.frame(
    method = x$method, d = x$d, std_err = x$std_err, low = interval[1], high = interval[2],
    n = x$n, row.names = row.names
  )
}

#' @rdname ljk_estimate_methods
#' @exportS3Method generics::tidy
tidy.ljk_estimate <- function(x, conf.int = TRUE, conf.level = 0.95, ...) {
  tidied <- data.frame(term = "d", estimate = x$d, std.error = x$std_err)
  if (conf.int) tidied[c("conf.low", "conf.high")] <- as.list(confint(x, level = conf.level))
  tidied
}
