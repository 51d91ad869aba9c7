differences <- function(x, like) {
  writeSDML(x, file <- tempfile())
  problems <- validateSDML(file, like = like)
  paste0(problems$path, ": ", problems$message)[problems$severity == "error"]
}

test_that("a file is like its own prototype, whatever its length", {
  x <- varied_table(9, 2)
  for (pair in list(list(x, x[0, ]), list(Titanic, Titanic), list(list(a = 1:3), list(a = integer())))) {
    expect_identical(differences(pair[[1]], pair[[2]]), character())
  }
  expect_identical(differences(iris$Species, factor()), character())
  expect_identical(nrow(validateSDML(appended(list(iris, iris), new_folder()), like = iris[0, ])), 0L)
})

test_that("each difference in class, names, type and levels is listed with its place", {
  like <- iris[0, ]
  expect_identical(differences(iris[-1], like), "$Sepal.Length: the column \"Sepal.Length\" of `like` is missing")
  expect_identical(differences(cbind(iris, z = 1), like), "$z: `like` has no column \"z\"")
  expect_match(differences(iris[5:1], like), "the columns are in another order")
  expect_identical(
    differences(transform(iris, Sepal.Width = 1L, Species = factor(Species, c(levels(Species), "new"))), like),
    c("$Sepal.Width: it is integer, but `like` has double", "$Species: `like` has no level \"new\"")
  )
  expect_match(differences(transform(iris, Species = relevel(Species, 2)), like), "levels are in another order")
  expect_identical(differences(as.list(iris), like), ": it is list, but `like` has data.frame (list)")
  expect_identical(differences(NULL, 1), ": it is NULL, but `like` has double")
  expect_match(differences(1:4, matrix(1L)), "integer in 2 dimensions")
  expect_match(differences(factor(1:2000), factor(2:2000)), "has no level \"1\"")
})

test_that("a broken file still has its own problems listed", {
  expect_match(validateSDML(text = "<StatDataML><dataset>", like = iris)$message, "truncated")
})
