#' Simulate an ARFIMA series, or load a real one
#'
#' The draws are exact and Gaussian, from
#' `(1 - ar1 B - ...)(1 - B)^d (y - mean) = (1 + ma1 B + ...) e`.
#'
#' @param n The length of the series.
#' @param d,ar,ma,sigma2,mean The model; `sigma2` is the variance of `e`.
#' @param size How many series to draw.
#' @param seed A whole number that gives the same series as in Python. By default one is drawn
#'   from R's generator, so [set.seed()] works.
#' @param name `"nile"`, the yearly minima of the Nile from 622 to 1284 (Toussoun 1925);
#'   `"sp500"`, absolute daily returns of the S&P 500 from 1999 to 2018; or `"elnino"`, monthly sea
#'   surface temperatures in the eastern Pacific from 1950 to 2010.
#' @param dated Whether the example comes with its times: as a `ts`, or for trading days a data frame.
#' @return A numeric vector, unless it is dated; with `size`, a matrix with a series in each column.
#' @examplesIf ljk:::python_is_at_hand()
#' x <- ljk_simulate(500, d = 0.25, ar = 0.4, seed = 1)
#' ljk_estimate(x, "mle", ar = 0.4)
#' @export
ljk_simulate <- function(n, d = 0, ar = numeric(), ma = numeric(), sigma2 = 1, mean = 0,
                         size = NULL, seed = NULL) {
  if (is.null(seed)) seed <- draw_seed()
  request("services.simulate", list(d = d, ar = ar, ma = ma, sigma2 = sigma2, mean = mean), n, size, seed)
}

#' @rdname ljk_simulate
#' @export
ljk_example <- function(name = "nile", dated = identical(name, "elnino")) {
  example <- request("services.example", name, isTRUE(dated))
  if (is.null(example$labels)) return(example$values)
  time <- as_labels(example$labels)
  if (is.numeric(time)) return(stats::ts(example$values, time[1], frequency = round(1 / (time[2] - time[1]))))
  data.frame(date = time, value = example$values)
}
