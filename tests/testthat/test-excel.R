orders <- data.frame(
  town = c("K\u00f6ln", "=1+1", NA, " a\tb\nc  d"),
  zip = c("01067", "80331", NA, "1"),
  price = c(1.5, 1 / 3, NA, 1e-300),
  day = as.Date(c("2020-01-31", "1900-03-01", NA, "1900-01-01")),
  time = as.POSIXct(c("2020-01-31 10:11:12", "1999-12-31 00:00:00", NA, NA), "UTC"),
  span = .difftime(c(90, 1e5, NA, 0), "secs"),
  paid = c(TRUE, FALSE, NA, NA)
)

saved_as <- function(file, extension) {
  skip_without("ssconvert")
  system2("ssconvert", c(file, target <- tempfile(fileext = extension)), stdout = FALSE, stderr = FALSE)
  target
}

# A copy of an archive in which `edit` has changed the text of one member.
with_member <- function(file, member, edit) {
  skip_without("zip")
  force(file)
  target <- tempfile(fileext = sub(".*[.]", ".", file))
  withr::local_dir(new_folder())
  utils::unzip(file)
  writeLines(edit(paste(readLines(member, warn = FALSE), collapse = "\n")), member)
  utils::zip(target, ".", "-qr")
  target
}

test_that("a table comes back from .xlsx, and readxl sees the same", {
  file <- converted(orders, "xlsx")
  expect_identical(imported(file), orders)
  expect_identical(by_way_of(list(a = cars, b = orders), "xlsx"), list(a = cars, b = orders))
  skip_if_not_installed("readxl")
  theirs <- readxl::read_xlsx(file, trim_ws = FALSE)
  expect_identical(as.list(theirs)[c("town", "zip", "price", "time", "paid")], as.list(orders)[-c(4, 6)])
})

test_that("Excel's escapes and CDATA sections in text are undone", {
  file <- converted(data.frame(text = c("first", "second")), "xlsx")
  respelt <- function(xml) sub("second", "<![CDATA[c<d]]>", sub("first", "a_x000D_b", xml))
  expect_identical(imported(with_member(file, "xl/sharedStrings.xml", respelt))$text, c("a\rb", "c<d"))
})

test_that("the same table is read from each format that another program saves", {
  for (extension in c(".xlsx", ".xls", ".ods")) {
    expect_equal(imported(saved_as(converted(orders, "gnumeric"), extension)), orders, label = extension)
  }
})

test_that("formulas give their stored results, and errors are reported", {
  sheet <- as_file("a,b\n1,=A2*2\n2,=1/0\n3,=NA()\n", ".csv")
  for (extension in c(".xlsx", ".xls", ".ods")) {
    expect_caveat(expect_identical(imported(saved_as(sheet, extension))$b, c(2, NA, NA)), "hold errors.*B3$")
  }
  skip_if_not_installed("openxlsx")
  x <- data.frame(a = 1, b = "A2*2")
  class(x$b) <- c("character", "formula")
  openxlsx::write.xlsx(x, file <- tempfile(fileext = ".xlsx"))
  expect_caveat(imported(file), "no results for formulas.*B2")
})

test_that("sheets, ranges, titles and the 1904 system work as they do for Gnumeric", {
  skip_if_not_installed("openxlsx")
  book <- openxlsx::createWorkbook()
  for (name in c("Empty", "Cars")) openxlsx::addWorksheet(book, name)
  openxlsx::writeData(book, 2, "Stopping distances")
  openxlsx::writeData(book, 2, cars, startRow = 3, startCol = 2)
  openxlsx::saveWorkbook(book, file <- tempfile(fileext = ".xlsx"))
  expect_identical(imported(file), cars)
  expect_identical(imported(file, sheet = 2, range = "C4:C5", header = FALSE), data.frame(V1 = c(2, 10)))
  expect_refusal(imported(file, sheet = "Vans"), "no sheet \"Vans\"; the workbook has \"Empty\", \"Cars\"")
  in_1904 <- function(text) sub("<workbookPr ", "<workbookPr date1904=\"1\" ", text)
  from_mac <- with_member(converted(orders, "xlsx"), "xl/workbook.xml", in_1904)
  expect_identical(imported(from_mac)$day[1], orders$day[1] + 1462)
})

test_that("the day that only spreadsheets have is missing, with a warning", {
  file <- converted(data.frame(day = as.Date(c("1900-02-28", "1900-03-01"))), "xlsx")
  file <- with_member(file, "xl/worksheets/sheet1.xml", function(text) sub("<v>61<", "<v>60<", text))
  expect_caveat(expect_identical(imported(file)$day, as.Date(c("1900-02-28", NA))), "29 February 1900.*A3")
})

test_that("text in .xls is Unicode, whatever code page the file states", {
  bytes <- bytes_of(saved_as(converted(orders, "gnumeric"), ".xls"))
  bytes[grepRaw(as.raw(c(0x42, 0, 2, 0, 0xB0, 4)), bytes, fixed = TRUE) + 4] <- as.raw(0xE4)
  expect_identical(imported(as_file(bytes, ".xls"))$town, orders$town)
})

test_that("what a sheet cannot hold is refused before the old file is touched", {
  target <- as_file("old", ".xlsx")
  refused <- list(
    "1048575 rows" = data.frame(a = logical(2^20)),
    "16384 columns" = as.data.frame(matrix(0, 1, 16385)),
    "32,767 characters" = data.frame(a = strrep("x", 32768)),
    "before 1900 .* row 2" = data.frame(a = as.Date(c("1900-01-01", "1899-12-31"))),
    "cannot be named" = list(`a/b` = cars),
    "both be named" = list(a = cars, A = cars)
  )
  for (message in names(refused)) expect_refusal(convertSDML(converted(refused[[message]]), target), message)
  expect_identical(bytes_of(target), charToRaw("old"))
  expect_caveat(converted(data.frame(a = c(Inf, 1), b = ""), "xlsx"), "Inf and NaN .* of a; the empty strings .* of b")
  expect_refusal(converted(cars, "xls"), "can only be read")
})

test_that("a workbook that expands without bound is refused under a memory cap", {
  skip_on_os(c("windows", "mac"))
  xlsx <- converted(data.frame(a = "text"), "xlsx")
  ods <- saved_as(xlsx, ".ods")
  changing <- function(from, to) function(text) gsub(from, to, text)
  everywhere <- function(text) {
    text <- gsub("<table:table-row[^>/]*", "<table:table-row table:number-rows-repeated='500000'", text)
    gsub(" office:value-type", " table:number-columns-repeated='9000' office:value-type", text)
  }
  files <- c(
    with_member(xlsx, "xl/sharedStrings.xml", function(text) c(text, rep(strrep(" ", 1e6), 70))),
    with_member(xlsx, "xl/worksheets/sheet1.xml", changing("r=\"A2\"", "r=\"XFD1048576\"")),
    with_member(ods, "content.xml", everywhere),
    with_member(ods, "content.xml", changing("<text:p>", "<text:p><text:s text:c='9000000000'/>"))
  )
  code <- "for (file in %s) writeLines(tryCatch(convertSDML(file, tempfile(fileext = '.sdml'), range = 'A1:XFD1048576'),
    sdml_error = conditionMessage))"
  said <- in_child(sprintf(code, deparse1(files)), "ulimit -v 2097152; export OPENBLAS_NUM_THREADS=1")
  expect_identical(grepl("which is the limit|span over", said), rep(TRUE, 4))
})

test_that("a damaged workbook is an error, wherever the damage is", {
  set.seed(1)
  for (extension in c(".xlsx", ".xls", ".ods")) {
    bytes <- bytes_of(saved_as(converted(orders, "gnumeric"), extension))
    expect_refusal(imported(as_file(bytes[seq_len(length(bytes) / 2)], extension)), "damaged")
    outcomes <- replicate(100, {
      file <- as_file(replace(bytes, sample(length(bytes), 3), as.raw(sample(c(0, 1, 127, 255), 3, TRUE))), extension)
      tryCatch(is.list(suppressWarnings(imported(file))), sdml_error = function(error) !grepl("internal", error$reason))
    })
    expect_true(all(outcomes))
  }
  expect_refusal(imported(as_file("a,b", ".xls")), "name it .csv")
  expect_refusal(imported(as_file(as.raw(c(9, 4, 6, 0)), ".xls")), "Excel 4")
})

# The column of an .xlsx file that has these cells under its name. The style 1 has the number `format`.
column_of_cells <- function(..., format = "General") {
  is_built_in <- is.numeric(format)
  styles <- c(
    "<styleSheet><numFmts>",
    if (!is_built_in) sprintf("<numFmt numFmtId='200' formatCode='%s'/>", format),
    sprintf("</numFmts><cellXfs><xf/><xf numFmtId='%d'/></cellXfs></styleSheet>", if (is_built_in) format else 200)
  )
  rows <- sprintf("<row>%s</row>", c("<c t='inlineStr'><is><t>x</t></is></c>", ...))
  file <- with_member(converted(cars, "xlsx"), "xl/styles.xml", function(text) styles)
  sheet <- c("<worksheet><sheetData>", rows, "</sheetData></worksheet>")
  imported(with_member(file, "xl/worksheets/sheet1.xml", function(text) enc2utf8(sheet)), header = TRUE)$x
}
styled <- function(...) sprintf("<c s='1'><v>%.17g</v></c>", c(...))

test_that("what the standard allows in a cell is read", {
  expect_identical(column_of_cells("<c><v> 41\n</v><extLst><ext/></extLst></c>", "<c><v>1E2</v></c>"), c(41, 100))
  truths <- sprintf("<c t='b'><v>%s</v></c>", c("false", "0", "true", "1"))
  expect_identical(column_of_cells(truths), c(FALSE, FALSE, TRUE, TRUE))
  expect_caveat(expect_identical(column_of_cells(styled(1), "<c t='e'><v>#SPILL!</v></c>"), c(1, NA)), "errors.*A3")
  runs <- "<c t='inlineStr'><is><r><t>a &amp;</t></r><r><rPr><b/></rPr><t> b</t></r><rPh><t>c</t></rPh></is></c>"
  expect_identical(column_of_cells(runs, "<c t='str'><f>A2</f><v>_x005F_x000D_</v></c>"), c("a & b", "_x000D_"))
  expect_identical(column_of_cells("<c t='d'><v>1850-06-15</v></c>"), as.Date("1850-06-15"))
  expect_refusal(column_of_cells("<c t='s'><v>99</v></c>"), "the text of the cell A2")
  module <- function(text) sub("</sheets>", "<sheet name='Module1' state='veryHidden' r:id=''/></sheets>", text)
  expect_identical(imported(with_member(converted(cars, "xlsx"), "xl/workbook.xml", module)), cars)
  overstated <- function(text) sub("uniqueCount=\"2", "uniqueCount=\"2000000000", text)
  expect_identical(imported(with_member(converted(cars, "xlsx"), "xl/sharedStrings.xml", overstated)), cars)
})

test_that("number formats tell dates and times from amounts", {
  for (format in list(27, 31, 55, 58, "[$-411]ggge&quot;y&quot;m", "h:mm")) {
    expect_identical(column_of_cells(styled(43861), format = format), as.Date("2020-01-31"))
  }
  for (format in c("#,##0 DM", "DM 0.00")) expect_identical(column_of_cells(styled(1250), format = format), 1250)
  expect_identical(column_of_cells(styled(0.5, 1), format = 20), .difftime(c(43200, 86400), "secs"))
  closed <- "<c t='str'><v>closed</v></c>"
  expect_caveat(x <- column_of_cells(styled(8.5 / 24), closed, format = "[h]:mm"), "mix types")
  expect_identical(x, c("8:30:00", "closed"))
  early <- as.Date(c("1850-06-15", "1899-12-29"))
  expect_caveat(x <- column_of_cells(styled(early - as.Date("1899-12-30")), format = 14), "before 1900.*A2, .*A3")
  expect_identical(x, early)
})

test_that("an error in LibreOffice's .ods is reported", {
  error <- "office:value-type='string' office:string-value='' calcext:value-type='error'><text:p>Err:502<"
  as_error <- function(text) sub("office:value-type=\"float\" office:value=\"7\"[^<]*<text:p>7<", error, text)
  file <- with_member(saved_as(converted(data.frame(x = c(1, 7)), "xlsx"), ".ods"), "content.xml", as_error)
  expect_caveat(expect_identical(imported(file)$x, c(1, NA)), "errors.*A3")
})

test_that("a sheet that needs more memory than there is gives an error", {
  skip_without("prlimit")
  # Random digits keep the archive from being too small for what it expands to.
  rows <- paste0("<row><c><v>", sample(1e9, 6000), "</v></c>", strrep("<c><v>1</v></c>", 700), "</row>")
  sheet <- function(text) c("<worksheet><sheetData>", rows, "</sheetData></worksheet>")
  file <- with_member(converted(cars, "xlsx"), "xl/worksheets/sheet1.xml", sheet)
  size <- "as.numeric(gsub('\\\\D', '', grep('^VmSize', readLines('/proc/self/status'), value = TRUE))) * 1024"
  code <- c(
    sprintf("system2('prlimit', c('--pid', Sys.getpid(), sprintf('--as=%%.0f', %s + 4e7)))", size),
    sprintf("writeLines(tryCatch(convertSDML('%s', tempfile(fileext = '.sdml')), sdml_error = conditionMessage))", file)
  )
  expect_match(in_child(code), "memory")
})

test_that("a written sheet has a bold, frozen header and shows its values", {
  skip_if_not_installed("openxlsx")
  x <- data.frame(municipality_name = "Graz", note = strrep("x", 30), barcode = 4006381333931, n = 1)
  book <- openxlsx::loadWorkbook(converted(x, "xlsx"))
  expect_true(all(as.numeric(book$colWidths[[1]]) >= c(17, 30, 13, 8)))
  expect_match(book$worksheets[[1]]$freezePane, "ySplit=\"1\".*frozen")
  with_style <- function(has) Filter(function(own) has(own$style), book$styleObjects)[[1]][c("rows", "cols")]
  expect_equal(with_style(function(style) "BOLD" %in% style$fontDecoration), list(rows = rep(1, 4), cols = 1:4))
  expect_equal(with_style(function(style) !is.null(style$numFmt)), list(rows = 2, cols = 3))
})
