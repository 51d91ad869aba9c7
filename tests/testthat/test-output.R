# What users see. The expected text is in _snaps/output.md.

# Each version of testthat would print a condition in its own way.
said <- function(expr) {
  tell <- function(condition) cat(class(condition)[1], ": ", conditionMessage(condition), "\n", sep = "")
  tryCatch(invisible(expr), sdml_error = tell, sdml_warning = tell)
}

test_that("outlines and the objects of other formats print", {
  expect_snapshot({
    inspectSDML(sample_file("clinic.sdml"))
    print(inspectSDML(sample_file("clinic.sdml")), n = 2)
    readDataDictionary(sample_file("survey.pmml"))
    objects <- readAIDA(sample_file("detector.aida"))
    objects
    for (object in objects) print(object)
    tables <- readTabsML(sample_file("drinks.tabsml"))
    tables
    tables$T1
  })
})

test_that("the main messages say what is wrong, where, and what to do", {
  withr::local_dir(new_folder())
  writeSDML(list(wave2 = data.frame(income = c(12.5, 3))), "survey.sdml", date = "")
  lines <- readLines("survey.sdml")
  writeLines(sub("12.5", "12,5", lines, fixed = TRUE), "comma.sdml")
  writeLines(utils::head(lines, -3), "cut.sdml")
  writeLines("a,b", "table.csv")
  writeSDML(list(f = sum), "code.sdml")
  appendSDML(cars, "parts.sdml")
  expect_snapshot({
    said(readSDML("comma.sdml"))
    said(readSDML("comma.sdml", validate = TRUE))
    said(readSDML("cut.sdml"))
    said(readSDML("table.csv"))
    said(readSDML("survey.sdml", select = "wave3"))
    said(readSDML("survey.sdml", element = "wave2", rows = 3))
    said(readSDML("survey.sdml", rows = -1))
    said(readSDML("survey.sdml", colClasses = "a"))
    said(readSDML("code.sdml", code = "refuse"))
    said(readSDML("parts.sdml", xinclude = FALSE))
    said(appendSDML(transform(cars, dist = "far"), "parts.sdml"))
    said(writeSDML(list(handle = methods::new("externalptr")), "x.sdml"))
    said(writeSDML(list(handle = methods::new("externalptr")), "x.sdml", unsupported = "reset"))
    said(writeSDML(structure(3L, levels = "a", class = "factor"), "x.sdml"))
    said(convertSDML("survey.sdml", "survey.xls"))
  })
})

test_that("expect_same() shows how two objects differ", {
  expect_failure(expect_same(list(a = 1), list(a = 2)), "actual\\$a.*1.*expected\\$a.*2")
  expect_failure(expect_same(0, -0), "sign of a zero")
})
