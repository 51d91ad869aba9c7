test_that("an outline lists every node without reading values", {
  text <- sub("4 4 7", "x x x", written(list(a = cars, b = list(NULL, `m 1` = diag(2)))))
  outline <- inspectSDML(text = text)
  nodes <- as.data.frame(outline)
  expect_identical(nodes$path, c("", "$a", "$a$speed", "$a$dist", "$b", "$b[[1]]", "$b$`m 1`"))
  expect_identical(nodes$dimensions, list(2L, 2L, 50L, 50L, 2L, integer(), c(2L, 2L)))
  expect_identical(
    utils::tail(capture.output(outline), 7),
    c(
      "dataset       list   2",
      "|- $a         list   2      data.frame, 50 rows",
      "|  |- $speed  real   50",
      "|  `- $dist   real   50",
      "`- $b         list   2",
      "   |- [[1]]   empty",
      "   `- $`m 1`  real   2 x 2"
    )
  )
  expect_output(print(outline, n = 2), "and 5 more nodes")
  expect_output(print(inspectSDML(text = "<StatDataML/>")), "^no dataset$")
})

test_that("an outline shows small attributes, and counts the rows of other programs' tables", {
  x <- data.frame(
    pay = structure(1:2, label = "Pay", units = "EUR", big = 1:2000),
    arm = factor(c("a", "b")),
    at = .POSIXct(1:2, "Asia/Tokyo")
  )
  outline <- inspectSDML(text = written(x))
  expect_identical(
    outline$nodes$attributes[-1],
    list(list(label = "Pay", units = "EUR"), list(levels = c("a", "b")), list(tzone = "Asia/Tokyo"))
  )
  expect_output(print(outline), "label: Pay; units: EUR.*factor; levels: a, b")
  expect_identical(inspectSDML(sample_file("clinic.sdml"))$nodes$rows[1], 3)
})
