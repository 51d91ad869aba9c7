part <- function(x, ..., textdata = NULL) readSDML(text = written(x, textdata = textdata), ...)

test_that("select gives the chosen elements in the order asked for", {
  expect_identical(part(iris, select = c("Species", "Sepal.Width")), iris[c(5, 2)])
  expect_identical(part(mtcars, select = 3:2), mtcars[3:2])
  expect_identical(part(iris, select = character()), iris[0])
  x <- structure(list(a = 1, "\001" = 2, c = NULL), class = "thing")
  expect_identical(part(x, select = c("c", "\001")), unclass(x)[3:2])
  expect_identical(part(list(1, "b"), select = 2), list("b"))
})

test_that("rows gives what indexing would, for every kind of column", {
  x <- data.frame(
    n = c(1.5, NA, 3, 4, 5),
    s = c("a", "\001", "b & c", NA, "\002"),
    f = factor(c(1, 2, 1, 3, 2)),
    t = .POSIXct(1:5 * 1e8, "Asia/Tokyo"),
    z = 1:5 * 1i,
    l = c(TRUE, NA, FALSE, TRUE, TRUE)
  )
  x$list <- list(1, NULL, "c", cars, 5)
  x$matrix <- matrix(1:10, 5, dimnames = list(c(letters[1:4], NA), c("u", "v")))
  x$frame <- data.frame(a = 5:1, row.names = LETTERS[1:5])
  x$clock <- as.POSIXlt(x$t)
  for (layout in layouts) {
    for (rows in list(1:5, 1:2, 2:4, 5, integer())) {
      expect_identical(part(x, rows = rows, textdata = layout), x[rows, ])
    }
  }
  expect_identical(part(mtcars, rows = 30:32, select = "wt"), mtcars[30:32, "wt", drop = FALSE])
  expect_identical(part(mtcars[1:2, ], rows = 2), mtcars[2, ])
  expect_identical(part(women[c(9, 2, 5), ], rows = 2:3), women[c(2, 5), ])
})

test_that("rows can be taken from a data frame with no row names", {
  part <- readSDML(sample_file("clinic.sdml"), select = c("pulse", "patient"), rows = 2:3)
  expect_identical(list(dim(part), part$patient), list(c(2L, 2L), c("P 02", "P 03")))
  expect_identical(part$pulse, structure(c(123L, NA), info = c("after exercise", "not measured")))
  expect_refusal(readSDML(sample_file("clinic.sdml"), rows = 2:4), "has 3 rows")
})

test_that("what describes single values follows its rows", {
  x <- list2DF(list(
    a = structure(c(1, 2, from_bits("7FF80061000007A2")), info = c("x", NA, "z"), label = "A"),
    b = ts(1:3)
  ))
  for (layout in layouts) {
    back <- part(x, rows = 2:3, textdata = layout)
    expect_identical(
      list(attributes(back$a)[c("info", "label")], back$b),
      list(list(info = c(NA, "z"), label = "A"), 2:3)
    )
    expect_identical(bits_of(back$a), bits_of(x$a[2:3]))
  }
})

test_that("rows can be taken from the middle of long columns", {
  x <- data.frame(a = 1:1e5 / 7, b = as.character(1:1e5))
  expect_identical(part(x, rows = 50001:90000), x[50001:90000, ])
})

test_that("a data.table keeps only the keys that still hold", {
  skip_if_not_installed("data.table")
  x <- data.table::data.table(a = 1:3, b = 3:1, c = 0, key = c("a", "b"))
  data.table::setindexv(x, "b")
  back <- part(x, select = c("c", "a"), rows = 2:3)
  expect_identical(
    list(data.table::key(back), data.table::indices(back), .row_names_info(back)),
    list("a", NULL, -2L)
  )
  expect_null(data.table::key(part(x, select = "b")))
})

test_that("an environment stored in an element that was not chosen is still found", {
  env <- list2env(list(n = 1), parent = emptyenv())
  expect_identical(part(list(a = env, b = env), select = "b")$b$n, 1)
})

test_that("what is passed over may hide its end tag in a comment", {
  text <- document(a_list(a = sub("</data>", "<!-- </data> --></data>", strings("why?")), b = integers(2)))
  expect_identical(readSDML(text = text, select = "b"), list(b = 2L))
  expect_refusal(readSDML(text = sub("</dataset>.*", "", text), select = "a"), "truncated")
})

test_that("impossible choices are refused", {
  expect_refusal(part(iris, select = "Petals"), "\"Petals\", but no element")
  expect_refusal(part(iris, select = 6), "element 6, but the list has 5")
  expect_refusal(part(iris, select = c(1, 1)), "no repeats")
  expect_refusal(part(1:3, select = 1), "holds a list")
  expect_refusal(part(sum, rows = 1), "needs a data frame, a matrix or a vector")
  for (rows in list(0, -1, NA, 1.5, TRUE, "a")) {
    expect_refusal(part(iris, rows = rows), "must be row numbers")
  }
  expect_refusal(part(list(a = 1), element = c("a", "b")), "not a list")
  expect_refusal(part(list(a = 1), element = "b"), "`element` asks for \"b\"")
  expect_refusal(part(list(a = 1), element = list(1:2)), "one for each level")
  expect_refusal(part(diag(2), rows = 3), "the matrix has 2 rows")
  for (frame in list(iris, mtcars)) {
    expect_refusal(part(frame, rows = 100:200), "ends at 200, but the data frame has")
  }
})

test_that("element finds a node as [[ does, and rows and select then apply", {
  x <- list(meta = 1, waves = list(first = cars, second = iris), none = NULL)
  expect_identical(part(x, element = c("waves", "first")), cars)
  expect_identical(part(x, element = c(2, 2, 5), rows = c(150, 1)), iris$Species[c(150, 1)])
  expect_identical(part(x, element = list("waves", 2), select = 5, rows = 51), iris[51, 5, drop = FALSE])
  expect_null(part(x, element = "none"))
})

test_that("a column gets neither its neighbour's label nor an entry for each of the other rows", {
  x <- structure(data.frame(age = 1, pay = 2), var.labels = c("Age", "Pay"))
  expect_identical(part(x, select = "pay"), x["pay"])
  x <- list2DF(list(v = structure(1:3, index = 4:6, class = "unheard_of")))
  expect_caveat(back <- part(x, rows = 2:3), "in \\$v: left out the attribute \"index\"") |>
    expect_caveat("no `\\[` method for the class \"unheard_of\"")
  expect_identical(back$v, 2:3)
})
