#' Register R functions as plugins
#'
#' A registered function works wherever a built-in one does, for the rest of the session.
#' Studies that use one run serially. Its warnings and messages are passed on, each once, and an
#' error in it becomes an `ljk_plugin_error`.
#'
#' @param name The name to give as `method`, `base`, `scheme` or `weights`.
#' @param fn For an estimator, `function(x, ...)` that returns d, or a list with `d` and
#'   `std_err`; its other arguments become options.
#'
#'   For a scheme, `function(n, m)` that returns a list of `m` runs of consecutive indices,
#'   counted from 1 and of equal length.
#'
#'   For a solver, `function(problem)` that returns `m + 1` coefficients, full sample first, that
#'   sum to one. `problem` holds `n`, `m`, `blocks`, `block_length`, `bandwidths`, `constraints`
#'   and `targets` and, computed only if they are read, `covariance` and `model`.
#' @param replace Whether to redefine a function that was registered under this name before.
#' @param ... For an estimator: `bias_order`, `parametric` and `in_compare`, as in Python.
#' @return `name`, invisibly. `ljk_plugins()` returns a data frame of all that is registered,
#'   with each method's options.
#' @examplesIf ljk:::python_is_at_hand()
#' ljk_register_estimator("lag_one", function(x) {
#'   rho <- cor(x[-1], x[-length(x)])
#'   rho / (1 + rho)
#' }, replace = TRUE)
#' ljk_register_scheme("spread", function(n, m) {
#'   lapply(round(seq(1, n - n %/% 2 + 1, length.out = m)), seq, length.out = n %/% 2)
#' }, replace = TRUE)
#' ljk_estimate(ljk_example("nile"), base = "lag_one", scheme = "spread", m = 3)
#' ljk_plugins()[, c("kind", "name")]
#' @export
ljk_register_estimator <- function(name, fn, replace = FALSE, ...) {
  register("estimator", name, fn, estimator_callback, list(replace = replace, ...))
}

#' @rdname ljk_register_estimator
#' @export
ljk_register_scheme <- function(name, fn, replace = FALSE) {
  register("scheme", name, fn, scheme_callback, list(replace = replace))
}

#' @rdname ljk_register_estimator
#' @export
ljk_register_solver <- function(name, fn, replace = FALSE) {
  register("solver", name, fn, solver_callback, list(replace = replace))
}

#' @rdname ljk_register_estimator
#' @export
ljk_plugins <- function() as.data.frame(request("plugins"))

register <- function(kind, name, fn, as_callback, settings) {
  if (!is.character(name) || length(name) != 1 || is.na(name)) abort("`name` must be one string.")
  if (!is.function(fn)) abort("`fn` must be a function, not ", class(fn)[1], ".")
  if (any(vapply(settings, is.function, TRUE))) abort("Only `fn` can be a function here.")
  defaults <- do.call(packet, encode_plainly(option_defaults(fn)))
  request("register", kind, name, keep(as_callback(fn)), defaults, as_options(settings))
  if (kind == "estimator") state$estimators <- union(state$estimators, name)
  invisible(name)
}
