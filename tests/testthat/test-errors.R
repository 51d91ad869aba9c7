# Wrong arguments and rare faults, each of which must say what is wrong.

test_that("a wrong argument is named", {
  gnumeric <- sample_file("orders.gnumeric")
  dictionary <- readDataDictionary(sample_file("survey.pmml"))
  expect_refusal(appendSDML(cars, ""), "`file` must be a path")
  expect_refusal(convertSDML(1, "a.sdml"), "`from` and `to` must be paths")
  expect_refusal(convertSDML(gnumeric, tempfile(fileext = ".rds"), sheet = 0), "`sheet` must be a name or a position")
  expect_refusal(applyDataDictionary(1, dictionary), "`data` must be a data frame")
  expect_refusal(applyDataDictionary(cars, cars), "must come from readDataDictionary")
  expect_refusal(writeDataDictionary(1), "a data dictionary or a data frame")
  expect_refusal(writeTabsML(matrix(0, 0, 2)), "at least one row and one column")
  listed <- list2DF(stats::setNames(list(list(1, 2:3)), dictionary$name[1]))
  expect_refusal(suppressWarnings(applyDataDictionary(listed, dictionary)), "is not a vector")
  dictionary$dataType[1] <- "decimal"
  survey <- read.csv(sample_file("survey.csv"))
  expect_refusal(applyDataDictionary(survey, dictionary), "\"decimal\" is not a PMML data type")
})

test_that("text may be raw, or come as 1.0-27's `asText`", {
  expect_identical(readSDML(text = charToRaw(written(1:2))), 1:2)
  expect_identical(readSDML(written(1:2), asText = TRUE), 1:2)
})

test_that("warnings are cut off after twenty, and chunks give each only once", {
  bounded <- an_array(1, "<numeric><real><max>1</max></real></numeric>", "<textdata>2</textdata>")
  said <- with_warnings(read_body(a_list(rep(bounded, 25))))$warnings
  expect_length(said, 21)
  expect_match(said[21], "there were 5 more warnings")
  writeSDML(list2DF(list(x = structure(1:4, class = "unheard_of"))), file <- tempfile())
  expect_length(with_warnings(readSDMLChunks(file, nrow, 1))$warnings, 1)
})

test_that("what only R can find wrong with an environment is found, by validation too", {
  marks <- properties("sdml:type" = strings("environment"), "sdml:id" = integers(1), "sdml:parent" = "<empty/>")
  twins <- document(a_list(a = integers(1), a = integers(2), properties = marks))
  expect_refusal(readSDML(text = twins), "each binding of an environment needs a name of its own")
  expect_match(validateSDML(text = twins)$message, "^each binding")
})

test_that("an object with its own `[` refuses the parts that it does not have", {
  skip_if_not_installed("zoo")
  loadNamespace("zoo")
  writeSDML(list(vector = zoo::zoo(1:3), matrix = zoo::zoo(diag(2))), file <- tempfile())
  expect_refusal(readSDML(file, element = "vector", select = 1), "`select` needs a list, a data frame or a matrix")
  expect_refusal(readSDML(file, element = "matrix", select = 3), "asks for element 3, but the object has 2")
})

test_that("what has nothing to draw cannot be plotted", {
  objects <- readAIDA(sample_file("detector.aida"))
  cloud <- readAIDA(case_file("cloud.aida"))[[1]]
  cloud$points$x <- NaN
  expect_refusal(plot(cloud), "no points to plot")
  cloud$points <- cloud$points[0, ]
  expect_refusal(plot(cloud), "no points to plot")
  grid <- objects[["/run1/hits"]]
  grid$edges$x[2] <- grid$edges$x[1]
  expect_refusal(plot(grid), "bins of no width")
})

test_that("haven's formats refuse a missing file and a table with no columns", {
  skip_if_not_installed("haven")
  expect_refusal(convertSDML(tempfile(fileext = ".sav"), tempfile(fileext = ".sdml")), "there is no such file")
  expect_refusal(converted(cars[0], "dta"), "cannot hold a table with 0 columns")
})
