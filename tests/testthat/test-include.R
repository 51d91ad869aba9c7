test_that("a link can stand for any node, and reads as xmllint resolves it", {
  folder <- new_folder()
  writeSDML(iris, file.path(folder, "my part.sdml"))
  writeSDML(list(unit = "cm"), file.path(folder, "units.sdml"))
  file_holding(a_link("bare.xml", NULL), folder, "sub/middle.sdml")
  writeLines(strings("bare"), file.path(folder, "sub", "bare.xml"))
  main <- file_holding(folder = folder, a_list(
    table = a_link("my%20part.sdml"),
    column = a_link("my%20part.sdml", "element(/1/2/1/3/5)"),
    nested = a_link("sub/middle.sdml"),
    labelled = integers(1, properties = paste0("<properties>", a_link("units.sdml"), "</properties>"))
  ))
  expected <- list(table = iris, column = iris$Species, nested = "bare", labelled = structure(1L, unit = "cm"))
  expect_identical(readSDML(main), expected)
  expect_identical(readSDML(main, element = "table", select = 5, rows = 50:51), iris[50:51, 5, drop = FALSE])
  expect_identical(nrow(validateSDML(main)), 0L)
  expect_identical(readSDML(joined_by_xmllint(main), validate = TRUE), expected)
})

test_that("a link can stand for the dataset or the description, name an id, and follow xml:base", {
  folder <- new_folder()
  writeSDML(cars, file.path(folder, "cars.sdml"), title = "speeds")
  main <- file.path(folder, "main.sdml")
  links <- c(a_link("cars.sdml", "element(/1/1)"), a_link("cars.sdml", "element(/1/2)"))
  writeLines(c("<StatDataML>", links, "</StatDataML>"), main)
  expect_identical(readSDML(main), cars)
  expect_identical(inspectSDML(main)$description$title, "speeds")
  file_holding(sub("<list>", "<list xml:id=\"here\">", a_list(integers(1), integers(2))), folder, "sub/ids.sdml")
  based <- sub("<list>", "<list xml:base=\"sub/\">", a_list(a_link("ids.sdml", "element(here/2/2)")))
  expect_identical(readSDML(file_holding(based, folder)), list(2L))
})

test_that("a part is read by the rules of the release that wrote it", {
  folder <- new_folder()
  for (file in utils::head(list.files(test_path("fixtures", "legacy"), full.names = TRUE), 25)) {
    file.copy(file, file.path(folder, "old.sdml"), overwrite = TRUE)
    expected <- suppressWarnings(readSDML(file))
    if (!is.null(expected) && all(validUTF8(readLines(file)))) {
      expect_identical(suppressWarnings(readSDML(file_holding(a_link("old.sdml"), folder))), expected)
    }
  }
})

test_that("a fallback stands in for a missing file or element", {
  folder <- new_folder()
  writeSDML(1:3, file.path(folder, "there.sdml"))
  or_else <- function(content) paste0("<xi:fallback>", content, "</xi:fallback>")
  read <- function(body) readSDML(file_holding(body, folder))
  expect_identical(read(a_link("gone.sdml", content = or_else(integers(7)))), 7L)
  expect_identical(read(a_link("there.sdml", content = or_else(integers(7)))), 1:3)
  expect_identical(read(a_link("there.sdml", "element(/1/9)", or_else(a_link("there.sdml")))), 1:3)
  expect_null(read(a_link("gone.sdml", content = or_else(""))))
  nothing <- a_link("gone.sdml", content = or_else(""))
  expect_identical(read(sub("size=\"3\"", "size=\"1\"", a_list(nothing, integers(7), nothing))), list(7L))
  expect_refusal(read(a_link("gone.sdml")), "line 3: the part \"gone.sdml\" is missing")
  expect_refusal(read(a_link("there.sdml", "element(/1/9)")), "has no element at")
  expect_refusal(read(a_link("there.sdml", "xpointer(//list)")), "not supported: use element")
  expect_refusal(read(a_link("there.sdml", NULL)), "add xpointer")
})

test_that("links stay inside the folder, unless there is a root", {
  outer <- new_folder()
  secret <- file.path(outer, "secret.sdml")
  writeSDML("secret", secret)
  linking <- function(href) file_holding(a_link(href, content = "<xi:fallback/>"), outer, "inner/main.sdml")
  hrefs <- c("../secret.sdml", "../gone.sdml", "%2E%2E%2Fsecret.sdml", "a/../../secret.sdml", secret)
  for (href in c(hrefs, paste0("file://", secret), "http://host.invalid/a.sdml", "//host.invalid/a.sdml")) {
    expect_refusal(readSDML(linking(href)), "leads outside the folder")
  }
  expect_identical(readSDML(linking("../secret.sdml"), root = outer), "secret")
  expect_refusal(readSDML(linking("../../x.sdml"), root = outer), "outside the folder `root`")
  expect_refusal(readSDML(linking("x"), root = secret), "`root` must be the path of a folder")
  skip_on_os("windows")
  file.symlink(c(secret, outer), file.path(outer, "inner", c("file.sdml", "up")))
  expect_refusal(readSDML(linking("file.sdml")), "leads outside")
  expect_refusal(readSDML(linking("up/secret.sdml")), "leads outside")
})

test_that("text and connections have no folder, and links can be turned off", {
  folder <- new_folder()
  writeSDML(1, file.path(folder, "part.sdml"))
  main <- file_holding(a_link("part.sdml"), folder)
  withr::local_dir(folder)
  expect_refusal(readSDML(text = readLines(main)), "has no folder")
  expect_refusal(readSDML(file(main)), "has no folder")
  expect_identical(readSDML(text = readLines(main), root = folder), 1)
  expect_refusal(readSDML(main, xinclude = FALSE), "`xinclude` is off")
  expect_refusal(readSDML(main, xincl = FALSE), "`xinclude` is off")
})

test_that("cycles, depth and repeats have limits", {
  folder <- new_folder()
  file_holding(a_list(a_link("a.sdml")), folder, "b.sdml")
  expect_refusal(readSDML(file_holding(a_list(a_link("b.sdml")), folder, "a.sdml")), "cycle")
  chain <- function(length, width) {
    writeSDML(1L, file.path(folder, "0.sdml"))
    for (at in seq_len(length)) {
      last <- file_holding(a_list(rep(a_link(paste0(at - 1, ".sdml")), width)), folder, paste0(at, ".sdml"))
    }
    last
  }
  expect_identical(unlist(readSDML(chain(16, 1))), 1L)
  expect_refusal(readSDML(chain(17, 1)), "links nest more than 16 deep")
  expect_refusal(readSDML(chain(10, 10)), "included again over 10000 times")
  expect_match(validateSDML(chain(10, 10))$message, "included again")
  expect_refusal(readSDML(chain(2, 10), limit = 1000), "raise `limit`")
})

test_that("errors name the part and its line", {
  folder <- new_folder()
  file_holding(a_list(b = integers("x")), folder, "sub/bad.sdml")
  writeLines("<StatDataML><description/>\n<dataset>", file.path(folder, "cut.sdml"))
  main <- file_holding(a_list(a = a_link("sub/bad.sdml"), c = a_link("cut.sdml"), d = a_link("gone.sdml")), folder)
  expect_refusal(readSDML(main), "part sub.bad.sdml, line 4, in \\$a\\$b: \"x\" is not")
  problems <- validateSDML(main)
  expect_identical(problems$path, c("$a$b", "$c", "$d"))
  expect_identical(problems$line, c(4, 3, 3))
  expect_identical(sub(":.*", "", problems$message[2]), "in the part cut.sdml")
})

test_that("a file whose parts are absent has a description and an outline, and its other items", {
  folder <- new_folder()
  main <- file_holding(a_list(here = integers(1), away = a_link("gone.sdml")), folder)
  nodes <- inspectSDML(main)$nodes
  expect_identical(nodes$type, c("list", "integer", "link"))
  expect_identical(nodes$attributes[[3]], list(href = "gone.sdml"))
  expect_identical(readSDML(main, select = "here"), list(here = 1L))
})

test_that("a part with a stale index is still read right, and validation finds the change", {
  folder <- new_folder()
  part <- file.path(folder, "part.sdml")
  x <- 1e6L + seq_len(7e5)
  writeSDML(x, part)
  main <- file_holding(a_link("part.sdml"), folder)
  writeLines(sub("1699999 ", "1699990 ", readLines(part), fixed = TRUE), part)
  expect_caveat(rows <- readSDML(main, rows = 699999:7e5), "part part.sdml: the file was damaged or edited")
  expect_identical(rows, c(1699990L, 1700000L))
  expect_match(validateSDML(main)$message, "in the part part.sdml: the file was damaged or edited.*rows")
})
