# Checked here, where positions count from one and classes are still known.
as_series <- function(x) {
  if (NCOL(x) != 1 || length(dim(x)) > 2) {
    abort("`x` has ", NCOL(x), " columns, but must be one series. Select one, as in x[, 1].")
  }
  if (is.data.frame(x)) return(as_series(x[[1]]))
  if (is.factor(x) || !is.null(attr(x, "oclass"))) {
    abort("`x` is a factor or holds dates. If its levels are numbers, use as.numeric(as.character(x)).")
  }
  if (!is.numeric(x)) {
    kind <- if (is.character(x)) "character" else class(x)[1]
    abort("`x` must be numeric, not ", kind, ". Convert it with as.numeric().")
  }
  values <- as.double(x)
  if (anyNA(values)) {
    abort(
      "`x` has missing values (NA) at ", positions(is.na(values)), ". Fill the gaps, or use ",
      "na.contiguous(x); dropping values changes the spectrum."
    )
  }
  if (length(values) && !all(is.finite(c(min(values), max(values))))) {
    abort("`x` has infinite values at ", positions(is.infinite(values)), ". Replace them.")
  }
  values
}

positions <- function(found) {
  where <- which(found)
  more <- if (length(where) > 5) paste(" and", length(where) - 5, "more")
  paste0("position ", paste(utils::head(where, 5), collapse = ", "), more)
}

series_packet <- function(values) array_packet(values)
