test_that("times of every kind put a series in order, with a note", {
  rows <- as.integer(rownames(shuffled))
  for (time in list(
    dates, format(dates), factor(format(dates)), as.POSIXct("2020-03-01", "Europe/Paris") + 3600 * 1:663,
    zoo::as.yearmon(1900 + 1:663 / 12), zoo::as.yearqtr(1800 + 1:663 / 4), 622:1284
  )) {
    x <- data.frame(date = time, flow = nile)[rows, ]
    expect_warning(fit <- ljk_estimate(x, "lpr"), "were sorted", class = "ljk_data_warning")
    expect_identical(fit$series, nile)
  }
})

test_that("gaps are noted and ends are trimmed, counting from one", {
  for (x in list(zoo::zoo(nile, dates), xts::xts(nile, dates))) {
    expect_warning(ljk_estimate(x[-(100:299)]), "from 2000-04-09 to 2000-10-27), where 200", fixed = TRUE)
  }
  expect_warning(fit <- ljk_estimate(c(NA, nile)), "at position 1\\.")
  expect_identical(fit$d, ljk_estimate(nile)$d)
  holed <- ts(replace(nile, 7, NA), 1900, frequency = 12)
  expect_error(ljk_estimate(holed), "1900-07.*mle", class = "ljk_input_error")
})

test_that("following the hints leads to the values, never to the dates", {
  for (x in list(
    cbind(flows, station = "a"), cbind(id = 1:663, flows), cbind(1:663, nile), cbind(t = sin(1:663), nile),
    data.frame(day = as.numeric(dates), flow = nile), transform(flows, flow = paste(flow))
  )) {
    hint <- conditionMessage(expect_error(ljk_estimate(x), class = "ljk_input_error"))
    if (grepl("<-", hint)) eval(str2lang(sub(".*: (x.*)\\.$", "\\1", hint)))
    if (grepl("as in", hint)) x <- eval(str2lang(sub(".*as in (x\\[.*\\]).*", "\\1", hint)))
    expect_identical(ljk_estimate(x)$series, nile)
  }
  for (x in list(dates, format(dates), flows["date"], factor(format(dates)))) {
    expect_no_match(conditionMessage(expect_error(ljk_estimate(x))), "as.numeric")
  }
})

test_that("a transform keeps the class and the times", {
  expect_equal(ljk_transform(EuStockMarkets, "log-return"), diff(log(EuStockMarkets)))
  expect_equal(ljk_transform(nile, "log", "diff"), diff(log(nile)))
  expect_equal(ljk_transform(zoo::zoo(nile, dates), "diff"), diff(zoo::zoo(nile, dates)))
  both <- xts::xts(cbind(a = nile, b = rev(nile)), dates)
  expect_equal(ljk_transform(both, "diff"), diff(both)[-1])
  changes <- quietly(ljk_transform(cbind(shuffled, twice = 2 * shuffled$flow), "diff"))
  expect_equal(as.list(changes), list(date = dates[-1], flow = diff(nile), twice = 2 * diff(nile)))
  expect_equal(ljk_transform(nottem, "deseason"), nottem - ave(nottem, cycle(nottem)) + mean(nottem))
  expect_error(ljk_transform(c(1, 0), "log"), "position 2")
})

test_that("each series of a table has its row, a failure too", {
  d <- c(ljk_estimate(nile, m = 3)$d, ljk_estimate(nile^2, m = 3)$d)
  wide <- cbind(a = nile, b = nile^2)
  long <- data.frame(series = rep(c("a", "b"), each = 663), date = dates, value = c(wide))
  tables <- lapply(
    list(wide, ts(wide), xts::xts(wide, dates), data.frame(dates, wide), as.list(data.frame(wide))),
    ljk_estimate_each, m = 3
  )
  for (table in c(tables, list(ljk_estimate_each(long, m = 3, by = "series")))) {
    expect_equal(as.list(table[1:2]), list(series = c("a", "b"), d = d))
  }
  expect_error(ljk_estimate_each(long), 'by = "series"')
  expect_warning(table <- ljk_estimate_each(list(a = nile, b = "text"), function(x) 0.1), "failed")
  expect_identical(table$d, c(0.1, NA))
  expect_output(print(table), "Failure of b")
  expect_identical(generics::tidy(table)$series, c("a", "b"))
  expect_lt(drawn(plot(tables[[1]]))[1], min(tables[[1]]$low))
})

test_that("each series of a long table has its own regressors", {
  rain <- sin(seq_len(2 * 663)^2)
  long <- data.frame(site = rep(c("a", "b"), each = 663), flow = nile + 100 * rain, rain)
  d <- vapply(split(long, long$site), function(part) {
    ljk_estimate(part$flow, "mle", exog = part$rain)$d
  }, 0)
  for (exog in list("rain", long["rain"], rain)) {
    table <- ljk_estimate_each(long, "mle", by = "site", column = "flow", exog = exog)
    expect_equal(table$d, unname(d))
  }
})

test_that("windows are labelled by their last time", {
  table <- quietly(ljk_rolling(shuffled, 300, "lpr", step = 150))
  expect_identical(table$time, dates[c(300, 450, 600)])
  expect_equal(table$d[2], ljk_estimate(nile[151:450], "lpr")$d)
  expect_identical(ljk_rolling(nile, 300, "lpr", 150)$time, c(300, 450, 600))
  expect_equal(ljk_rolling(nottem, 200, "lpr", 20)$time, time(nottem)[c(200, 220, 240)])
  hours <- as.POSIXct("2020-03-20", "Europe/Paris") + 3600 * 1:663
  expect_identical(ljk_rolling(xts::xts(nile, hours), 600, "lpr", 60)$time, hours[c(600, 660)])
  expect_equal(mean(drawn(plot(table))[1:2]), as.numeric(dates[450]))
})

test_that("a method's options are described in R's syntax", {
  options <- ljk_plugins("jackknife")$options
  expect_identical(options$default[match(c("order", "model", "base"), options$name)], c("c(0, 0)", "NULL", '"lpr"'))
  expect_output(print(ljk_plugins("lpr")), "alpha = 0.65")
  expect_error(ljk_plugins("lrp"), "Did you mean")
})

test_that("examples come with their times", {
  expect_equal(tsp(ljk_example("elnino")), c(1950, 2010 + 11 / 12, 12))
  expect_identical(ljk_example("nile", dated = TRUE), ts(nile, 622))
  expect_identical(format(tail(ljk_example("sp500", dated = TRUE)$date, 1)), "2018-12-31")
})
