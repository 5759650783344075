nile <- ljk_example("nile")
dates <- as.Date("2000-01-01") + seq_along(nile)
flows <- data.frame(date = dates, flow = nile)
shuffled <- flows[order(sin(seq_along(nile))), ]

quietly <- function(code) suppressWarnings(code, classes = "ljk_warning")

saved <- function(object) {
  path <- tempfile()
  saveRDS(object, path)
  readRDS(path)
}

drawn <- function(code) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  code
  graphics::par("usr")
}
