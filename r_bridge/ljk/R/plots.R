blue <- "#0072B2"
orange <- "#D55E00"

#' Plot an estimate, a comparison or a diagnosis
#'
#' An estimate is drawn as the log-periodogram with the fitted line, or as d against the
#' bandwidth; a comparison as the methods' intervals; a diagnosis as d against the bandwidth.
#'
#' @param x A result of [ljk_estimate()], [ljk_compare()] or [ljk_diagnose()].
#' @param which What to draw. `"bandwidths"` runs the method, with its default options, at each.
#' @param ... Graphical parameters such as `main`.
#' @return `x`, invisibly.
#' @examplesIf ljk:::python_is_at_hand()
#' fit <- ljk_estimate(ljk_example("nile"), "lpr")
#' plot(fit, main = "Nile minima")
#' plot(fit, "bandwidths")
#' @export
plot.ljk_estimate <- function(x, which = c("periodogram", "bandwidths"), ...) {
  series <- series_packet(x$series)
  if (match.arg(which) == "bandwidths") {
    draw_bandwidths(request("bandwidths", series, x$method), x$method, ...)
    return(invisible(x))
  }
  lags <- list(ar = x$details[["ar"]], ma = x$details[["ma"]])
  picture <- request("periodogram", series, x$d, x$options[["bandwidth"]], lags)
  used <- picture$used
  open_plot(list(
    x = picture$frequency, y = picture$log_periodogram, log = "x", pch = 20,
    col = ifelse(used, blue, "grey70"),
    xlab = "frequency (cycles per observation)", ylab = "log periodogram"
  ), ...)
  graphics::lines(picture$frequency[used], picture$line[used], col = orange, lwd = 2)
  label <- sprintf("%s: d = %.3f", x$method, x$d)
  graphics::legend("bottomleft", label, col = orange, lwd = 2, bty = "n")
  invisible(x)
}

#' @rdname plot.ljk_estimate
#' @export
plot.ljk_comparison <- function(x, ...) {
  rows <- rev(seq_len(nrow(x)))
  margins <- graphics::par("mai")
  margins[2] <- max(graphics::strwidth(x$method, "inches")) + 0.4
  before <- graphics::par(mai = margins)
  on.exit(graphics::par(before))
  open_plot(list(
    x = x$d, y = rows, xlim = range(x$d, x$low, x$high, finite = TRUE),
    ylim = c(0.5, nrow(x) + 0.5), pch = 19, col = blue, yaxt = "n",
    xlab = "d, with 95% interval", ylab = ""
  ), ...)
  graphics::segments(x$low, rows, x$high, col = blue, lwd = 2)
  graphics::axis(2, rows, x$method, las = 1)
  invisible(x)
}

#' @rdname plot.ljk_estimate
#' @export
plot.ljk_diagnosis <- function(x, ...) {
  draw_bandwidths(x$bandwidths, x$method, ...)
  invisible(x)
}

draw_bandwidths <- function(path, method, ...) {
  open_plot(list(
    x = path$bandwidth, y = path$d, type = "n", log = "x",
    ylim = range(path$d, path$low, path$high, finite = TRUE),
    xlab = "bandwidth (ordinates used)", ylab = paste0("d by ", method, ", with 95% band")
  ), ...)
  graphics::polygon(c(path$bandwidth, rev(path$bandwidth)), c(path$low, rev(path$high)),
    col = grDevices::adjustcolor(blue, 0.2), border = NA
  )
  graphics::lines(path$bandwidth, path$d, type = "o", pch = 20, col = blue)
}

open_plot <- function(defaults, ...) {
  do.call(graphics::plot.default, utils::modifyList(c(defaults, bty = "l"), list(...)), quote = TRUE)
}
