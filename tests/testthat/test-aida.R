objects <- readAIDA(sample_file("detector.aida"))
proposal_text <- paste(readLines(test_path("fixtures", "proposal.aida")), collapse = "\n")

rewritten <- function(x, ...) readAIDA(text = capture.output(writeAIDA(x, ...)))

changed <- function(text, from, to) readAIDA(text = sub(from, to, text))

test_that("sparse bins become arrays, with what lies out of range beside them", {
  expect_identical(names(objects)[1:2], c("/run1/energy", "/run1/hits"))
  energy <- objects[[1]]
  expect_identical(energy$edges, list(x = c(0, 10, 20, 30, 50, 70, 100)))
  expect_identical(energy$height, c(16, 49, 36, 20.5, 0, 4))
  expect_identical(energy$error, c(4, 7, 6, 4.5, 0, 2))
  expect_identical(list(energy$errorMinus[4], energy$underflow, energy$overflow), list(3.5, 2, 1))
  expect_identical(energy$statistics, c(Entries = 130, Mean = 26.5, RMS = 17.1))
  expect_identical(energy$annotations, data.frame(key = "unit", value = "MeV", sticky = TRUE))
  expect_identical(objects[[2]]$entries, matrix(c(3, 14, 0, 0, 9, 5), 3))
  expect_identical(objects[[2]]$outside[1:3], data.frame(x = 4L, y = 2L, height = 2))
})

test_that("clouds, point sets, tuples and functions are read", {
  expect_identical(
    as.data.frame(objects[["/run1/vertices"]]),
    data.frame(x = c(0.5, -1), y = c(1.5, 2), weight = c(1, 0.5))
  )
  expect_identical(objects[["/results/efficiency"]]$points$yErrorMinus, c(0.06, 0.02))
  events <- as.data.frame(objects[["/results/events"]])
  expect_identical(
    list(events$number, events$triggered, events$tracks[[1]]),
    list(1:2, c(TRUE, FALSE), data.frame(particle = "muon", momentum = 4.5))
  )
  expect_identical(objects[["/results/line"]]$arguments, data.frame(name = "x0", min = 0, max = Inf))
  booked <- readAIDA(
    text = c(
      "<aida><unknown/><tuple name='t'><columns><column type='ITuple' name='hits = {long a, b = 1}'/></columns>",
      "<rows><row><entryITuple><row><entry value='3000000000'/><entry value='1'/></row></entryITuple></row></rows>",
    "</tuple></aida>"
    )
  )
  expect_identical(booked[[1]]$rows$hits[[1]], data.frame(a = 3e9, b = 1L))
})

test_that("the proposal's form is read in full", {
  read <- readAIDA(text = proposal_text)
  expect_identical(
    unclass(read[[1]])[c("height", "errorMinus", "underflow")],
    list(height = c(3.5, 7, 2), errorMinus = c(1.25, 2, 0.5), underflow = 10)
  )
  expect_identical(read[[2]]$height, matrix(c(11, 21, 12, 22, 13, 23), 2))
  expect_identical(read[[2]]$edges$x, c(0, 1, 9))
  expect_identical(
    stats::xtabs(entries ~ x + y, read[[2]]$outside)[c(1, 4), ],
    ignore_attr = TRUE,
    rbind(c(1, 14, 13, 12, 11), 4:8)
  )
  expect_identical(
    changed(proposal_text, "order=\"xy\"", "order=\"yz\"")[[2]]$height,
    matrix(c(11, 12, 13, 21, 22, 23), 2)
  )
  located <- function(columns, line) {
    changed(
      proposal_text,
      "height, entries</bincontents>.*23,1",
      paste0(columns, "</bincontents><data>", line)
    )[[2]]$height
  }
  for (height in list(
    located("biny, binx, height", "2,1,5"),
    located("x, y, entries", "4.5,2.5,5"),
    located("bin, height", "5,5")
  )) {
    expect_identical(height, matrix(c(0, 0, 0, 0, 0, 5), 2))
  }
})

test_that("faults are named", {
  expect_caveat(
    changed(proposal_text, "2.5,2", "2.52"),
    "line 12: left out /line: .* has 5 values, but <bincontents> names 6 \\(a comma may be missing"
  )
  expect_caveat(
    changed(sub("2.5,2", "2.52", proposal_text), "<bincontents>[^<]*</bincontents>", ""),
    "comma.*no <bincontents>"
  )
  expect_caveat(changed(proposal_text, "12 13 14", "12 13"), "13 numbers, but the ring of bins has 14")
  text <- sample_text("detector.aida")
  expect_caveat(
    changed(text, "binNum=\"5\"", "binNum=\"6\""),
    "line 19: left out /run1/energy: the binNum \"6\" is past"
  )
  expect_caveat(changed(text, "binNum=\"5\"", "binNum=\"0\""), "listed twice")
  expect_caveat(changed(text, "numberOfBins=\"6\"", "numberOfBins=\"7\""), "edges make 6 bins")
  expect_refusal(changed(text, "numberOfBins=\"3\"", "numberOfBins=\"2000000000\""), "over 20000000 bins")
  expect_caveat(
    twice <- changed(text, "<statistic direction=\"y\"", "<statistic direction=\"x\""),
    "given twice"
  )
  expect_identical(rewritten(twice), twice)
  expect_refusal(readAIDA(as.raw(c(3, 1, 106, 0))), "WBXML")
})

test_that("reading, writing and reading again is identical", {
  expect_identical(rewritten(objects), objects)
  expect_identical(rewritten(objects[[2]]), objects[2])
  expect_round_trip(objects)
  early <- readAIDA(text = proposal_text)
  for (form in c("3.3", "proposal")) {
    expect_identical(rewritten(early, form = form), early)
  }
  expect_caveat(
    rewritten(objects[1], form = "proposal"),
    "cannot hold the name, path, annotations, weightedMean"
  )
  expect_refusal(rewritten(objects, form = "proposal"), "cannot hold a profile1d")
  objects[[1]]$height <- 1
  expect_refusal(rewritten(objects), "in \\[\\[1\\]\\]\\$height: it must have the dimensions")
})

test_that("gzip and zip files are read", {
  withr::local_dir(withr::local_tempdir())
  writeAIDA(objects[1:2], "a.aida.gz")
  writeAIDA(objects[-(1:2)], "b.aida")
  expect_identical(readAIDA("a.aida.gz"), objects[1:2])
  skip_without("zip")
  utils::zip("both.zip", c("a.aida.gz", "b.aida"), "-q")
  expect_identical(readAIDA("both.zip"), objects)
  expect_refusal(readAIDA(utils::head(bytes_of("both.zip"), -30)), "damaged or truncated")
})

test_that("hist() can be written", {
  histogram <- graphics::hist(faithful$waiting, plot = FALSE)
  back <- rewritten(list("/geyser/waiting" = histogram))
  expect_named(back, "/geyser/waiting")
  expect_equal(list(back[[1]]$edges$x, back[[1]]$height), unname(histogram[c("breaks", "counts")]))
  expect_equal(back[[1]]$statistics[["Mean"]], stats::weighted.mean(histogram$mids, histogram$counts))
  expect_refusal(writeAIDA(1:3), "hist\\(\\)")
})

test_that("objects print, plot and turn into data frames", {
  expect_output(print(objects), "/run1/hits +histogram2d +3 x 2 bins")
  for (object in objects) {
    expect_output(print(object), paste("AIDA", object$kind))
  }
  expect_identical(
    unlist(as.data.frame(objects[[2]])[5, c("x", "yLower", "height")]),
    c(x = 0, yLower = 1, height = 9)
  )
  withr::local_pdf(NULL)
  for (object in objects[1:5]) {
    expect_true("own title" %in% drawn(back <- plot(object, main = "own title", col = "red"))$texts)
    expect_identical(back, object)
  }
  plot(objects[[2]])
  expect_equal(graphics::par("usr"), c(-3, 3, 0, 2))
  expect_refusal(plot(objects[["/results/line"]]), "not this function")
})

test_that("each bar has the width and the height of its bin, and each filled cell is drawn", {
  bins <- as.data.frame(objects[[1]])
  bars <- drawn(plot(objects[[1]]))$bars
  scaled <- function(sizes) sizes / max(sizes)
  expect_equal(scaled(bars$height), scaled(bins$height), tolerance = 0.001)
  expect_equal(scaled(bars$width), scaled(bins$xUpper - bins$xLower), tolerance = 0.001)
  grid <- drawn(plot(objects[[2]]))
  heights <- objects[[2]]$height
  # The legend has five boxes.
  expect_identical(nrow(grid$bars), sum(heights != 0) + 5L)
  expect_true(all(c("height", format(range(heights[heights != 0]), trim = TRUE)) %in% grid$texts))
})

test_that("a flawed object or annotation leaves the rest", {
  expect_caveat(back <- readAIDA(case_file("empty-point.aida")), "left out /b: a point has 0 measurements")
  expect_named(back, "/good")
  expect_refusal(readAIDA(text = readLines(case_file("empty-point.aida"))[-2]), "in /b: a point has 0")
  expect_caveat(back <- changed(sample_text("detector.aida"), " key=", " no="), "left out an annotation")
  expect_named(back, names(objects))
})

test_that("axis titles are kept, written and drawn", {
  titled <- readAIDA(case_file("axis-titles.aida"))
  expect_identical(rewritten(titled)[[1]]$axisTitles, c("mass", "rate"))
  expect_true(all(c("mass", "rate") %in% drawn(plot(titled[[1]]))$texts))
})

test_that("bars reach the foot of a log axis, and a cloud is drawn as a histogram", {
  bars <- drawn(plot(readAIDA(case_file("log-y.aida"))[[1]], log = "y"))$bars
  expect_true(nrow(bars) == 2 && all(bars$height > 0) && bars$y[1] == bars$y[2])
  bars <- drawn(plot(readAIDA(case_file("cloud.aida"))[[1]]))$bars
  expect_equal(bars$height / bars$height[1], c(1, 0, 4, 1), tolerance = 0.001)
})

test_that("counts are printed in full", {
  expect_output(print(rewritten(hist(rep(1:2, 1e5), plot = FALSE))[[1]]), "heights: 200000 in range.* 200000 ")
})
