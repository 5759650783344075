# Values as they cross to and from Python; r_bridge/host/wire.py is the other end.

keep <- function(value) {
  state$keys_used <- sum(state$keys_used, 1)
  key <- sprintf("%.0f", state$keys_used)
  kept[[key]] <- value
  key
}

keep_for_this_call <- function(value) {
  key <- keep(value)
  state$call$keys <- c(state$call$keys, key)
  key
}

send <- function(packet) serialize(packet, NULL, xdr = FALSE, version = 2)

receive <- function(message) unserialize(message, refhook = function(key) kept[[key]])

# A packet that is ready made, which `encode` passes on.
packet <- function(...) `class<-`(list(...), "ljk_packet")

array_packet <- function(values) {
  shape <- if (is.null(dim(values))) length(values) else dim(values)
  packet("array", as.double(values), as.double(shape))
}

# Python sees `substitute`, and an R function that is given it gets `original`.
stand_in <- function(substitute, original) {
  structure(list(substitute, original), class = "ljk_stand_in")
}

encode <- function(value) {
  if (is.null(value)) return(list("null"))
  if (inherits(value, "ljk_packet")) return(unclass(value))
  if (inherits(value, "ljk_stand_in")) {
    return(list("kept", keep_for_this_call(value[[2]]), encode(value[[1]])))
  }
  if (comes_back_whole(value)) return(encode_plainly(value, encode))
  is_table <- is.numeric(value) && sum(dim(value) > 1) > 1
  plain <- if (is_table) unclass(array_packet(value)) else encode_plainly(value, encode)
  list("kept", keep_for_this_call(value), plain)
}

# A list's items answer for themselves.
comes_back_whole <- function(value) {
  others <- attributes(value)
  switch(typeof(value),
    `NULL` = TRUE,
    double = is.null(others) && !anyNA(value),
    logical = is.null(others) && length(value) > 0 && !anyNA(value),
    character = is.null(others) && length(value) > 0 && is_plain_text(value),
    list = identical(names(others), "names") && is_plain_text(names(value)) &&
      !anyDuplicated(names(value)),
    FALSE
  )
}

is_plain_text <- function(text) !anyNA(text) && identical(text, as_utf8(text))

encode_plainly <- function(value, encode_item = encode_plainly) {
  if (is.null(value)) return(list("null"))
  if (is.list(value)) {
    items <- unname(lapply(unclass(value), encode_item))
    if (is.null(names(value))) return(list("list", items))
    return(list("record", as_utf8(names(unclass(value))), items))
  }
  if (is.numeric(value)) return(list("numbers", as.double(value)))
  if (is.atomic(value) && anyNA(value)) return(list("opaque", "NA"))
  if (is.character(value)) return(list("text", as_utf8(as.character(unclass(value)))))
  if (is.logical(value)) return(list("flags", as.logical(unclass(value))))
  if (is.function(value)) {
    key <- keep_for_this_call(estimator_callback(value))
    return(list("function", key, encode_plainly(option_defaults(value))))
  }
  list("opaque", paste("an R", class(value)[1]))
}

# In the C locale, enc2utf8() would spell out the bytes of text that is UTF-8 already.
as_utf8 <- function(text) {
  locale <- l10n_info()
  if (length(text) && !locale[["UTF-8"]] && !locale[["Latin-1"]]) {
    Encoding(text)[validUTF8(text) & Encoding(text) == "unknown"] <- "UTF-8"
  }
  enc2utf8(text)
}
