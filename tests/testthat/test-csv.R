column_of <- function(values, ..., separator = ",") {
  from_lines(paste(c("v", values), c("id", seq_along(values)), sep = separator), ...)$v
}
written_lines <- function(x, ...) {
  readLines(convertSDML(converted(x), tempfile(fileext = ".csv"), ...), encoding = "UTF-8")
}

orders <- data.frame(
  town = c("K\u00f6ln", "Ulm, Donau", NA),
  zip = c("01067", "80331", "10115"),
  price = c(1.5, 1234.25, NA),
  count = c(1L, NA, -3L),
  day = as.Date(c("2020-01-31", NA, "2021-02-03")),
  paid = c(TRUE, FALSE, NA)
)
clean <- c(
  "town,zip,price,count,day,paid",
  "K\u00f6ln,01067,1.5,1,2020-01-31,TRUE",
  "\"Ulm, Donau\",80331,1234.25,,,false",
  ",10115,NA,-3,2021-02-03,"
)
german <- c(
  "town;zip;price;count;day;paid",
  "K\u00f6ln;01067;1,50;1;31.01.2020;TRUE",
  "Ulm, Donau;80331;1.234,25;;;FALSE",
  ";10115;;-3;03.02.2021;"
)

test_that("a file as people save it gives the same table as a clean one", {
  files <- list(
    clean = csv_file(clean),
    crlf = csv_file(german, end = "\r\n"),
    cr = csv_file(clean, end = "\r"),
    unended = csv_file(paste(clean, collapse = "\n"), end = ""),
    bom = csv_file(paste0(c("\ufeff", "", "", ""), clean)),
    utf16 = csv_file(gsub(";", "\t", german), encoding = "UTF-16", extension = ".txt"),
    unmarked = csv_file(clean, encoding = "UTF-16BE"),
    declared = csv_file("sep=|", gsub(";", "|", german)),
    title = csv_file("Orders, January", "", clean),
    padded = csv_file("Orders;;;;;", ";;;;;", german, ";;;;;"),
    margin = csv_file(paste0(";", german, ";")),
    comment = csv_file("# a, b", clean),
    blank = csv_file("", clean[1:2], "", clean[3:4], "", ""),
    quoted = csv_file(paste0("\"", gsub(";", "\";\"", german), "\"")),
    spaced = csv_file(gsub(";", "; ", german)),
    french = csv_file(sub("1.234", "1\u202f234", german, fixed = TRUE)),
    months = csv_file(sub("2021-02-03", "\"Feb 3, 2021\"", sub("2020-01-31", "31 January 2020", clean)))
  )
  for (name in names(files)) {
    expect_identical(with_warnings(imported(files[[name]])), list(value = orders, warnings = character()), label = name)
  }
  expect_caveat(expect_identical(imported(csv_file(german, encoding = "windows-1252")), orders), "Windows-1252")
  expect_identical(imported(csv_file("a", "\u0142", encoding = "latin2"), encoding = "latin2")$a, "\u0142")
  expect_identical(readRDS(convertSDML(csv_file(clean), tempfile(fileext = ".rds"))), orders)
  titled <- convertSDML(files$title, tempfile(fileext = ".sdml"))
  expect_identical(inspectSDML(titled)$description$comment, "Orders, January")
})

test_that("quotes still count after a space, in a file that has one after each separator", {
  x <- data.frame(n = 1:2e4, text = c("a, \"b\"", "c\nd"), word = "e")
  lines <- paste0(x$n, ", \"", gsub("\"", "\"\"", x$text), "\", e")
  expect_identical(from_lines(c("n, text, word", lines)), x)
  expect_identical(from_lines(c("n, text", "1,\"a, b\"", "2, c"))$text, c("a, b", "c"))
  expect_identical(from_lines(c("n,m,text", "1,2, \"Hi\" she said"))$text, " \"Hi\" she said")
})

test_that("nothing is guessed where a guess could be wrong", {
  for (values in list(c("007", "8"), c("9007199254740993", "1"), c("T", "F"), "1e999")) {
    expect_identical(column_of(values), values)
  }
  expect_caveat(expect_type(column_of("0.12345678901234567891"), "character"), "more digits than a double.*\"v\"")
  expect_identical(column_of("\"1,234,567\""), 1234567L)
  expect_identical(column_of(c("3000000000", "1")), c(3e9, 1))
  expect_same(column_of(c("-0", "Inf", "NaN", "")), c(-0, Inf, NaN, NA))

  dates <- c("01/02/2020", "03/04/2020")
  expect_caveat(expect_identical(column_of(dates), dates), "two ways.*`date_order`.*\"v\"")
  expect_identical(column_of(dates, date_order = "mdy"), as.Date(c("2020-01-02", "2020-03-04")))
  expect_identical(column_of(c(dates, "13/04/2020"))[1], as.Date("2020-02-01"))
  expect_caveat(expect_type(column_of(c("13/01/2020", "01/13/2020")), "character"), "mix types")
  expect_caveat(column_of("31.01.20"), "`date_order`")
  expect_identical(column_of("31.01.20", date_order = "dmy"), as.Date("2020-01-31"))
  expect_caveat(column_of(c("31.01.20", "31.12.68"), date_order = "dmy"), "1969 to 2068.*future: \"v\"")
  expect_identical(column_of(c("1970-01-01T01:00:00+01:00", "1970-01-01 00:00:01.5Z")), .POSIXct(c(0, 1.5), "UTC"))
  expect_caveat(column_of(c("1970-01-01T01:00:00+01:00", "1970-01-01T00:00:00")), "mix types")

  expect_caveat(expect_identical(column_of("1.234", separator = ";"), "1.234"), "`dec`")
  expect_identical(column_of("1.234", separator = ";", dec = ","), 1234L)
  expect_identical(column_of(c("1.234", "0.5"), separator = ";"), c(1.234, 0.5))
  expect_caveat(expect_identical(column_of("\"1,234\""), "1,234"), "`dec`")
  expect_identical(column_of(c("\"1,234.5\"", "7")), c(1234.5, 7))

  expect_caveat(expect_identical(column_of(c("DE", "NA")), c("DE", "NA")), "`na`")
  expect_identical(column_of(c("Ann", "NA", "\"NA\"", "\"\"")), c("Ann", NA, "NA", ""))
  expect_caveat(column_of(c("1", "2", "n/a")), "\"v\" [(]which has \"n/a\"")
  expect_identical(column_of(c("1", "-99", "n/a"), na = c("n/a", "-99")), c(1L, NA, NA))
})

test_that("a type holds for the whole column, also past what fits in memory", {
  count <- 7e5
  late <- function(early, last) c(rep(early, count - 1), last)
  lines <- paste(
    late("1", "2.5"), late("1", "007"), late("", "2020-01-31"), late("a", "\u00e9\u0001"), 1:count, sep = ","
  )
  expect_caveat(x <- imported(csv_file("a,b,c,d,e", lines, encoding = "latin1")), "Windows-1252")
  expect_same(x, data.frame(
    a = late(1, 2.5), b = late("1", "007"), c = .Date(late(NA, 18292)), d = late("a", "\u00e9\u0001"), e = 1:count
  ))
})

test_that("a late value is still weighed in a long column of doubles", {
  early <- rep(c("0.5", "-12.25", "3"), 4e4)
  expect_identical(column_of(c(early, "1e-3", "\"1,234.5\"")), c(as.numeric(early), 0.001, 1234.5))
  for (last in c("01.5", "9007199254740993")) {
    expect_identical(column_of(c(early, last)), c(early, last))
  }
  expect_caveat(column_of(c(early, "0.12345678901234567891")), "more digits")
})

test_that("the header is told from the data, and the caller has the last word", {
  expect_identical(from_lines(c("1,2", "3,4")), data.frame(V1 = c(1L, 3L), V2 = c(2L, 4L)))
  expect_named(from_lines(c("x,2019", "1,2")), c("x", "2019"))
  expect_caveat(from_lines(c("country,2019", "Peru,2.5")), "line 1 is taken to be data")
  expect_named(from_lines(c("country,2019", "Peru,2.5"), header = TRUE), c("country", "2019"))
  expect_identical(from_lines(c("a,b", "c,d"), header = FALSE)$V1, c("a", "c"))
  expect_identical(from_lines(c("\"a\",\"b\"", "\"r\",1,2")), data.frame(V1 = "r", a = 1L, b = 2L))
  expect_named(from_lines(c(",0,1", "0,5,6")), c("V1", "0", "1"))
  expect_identical(from_lines(c("x,y", "a,b", "1,2"), skip = 1), data.frame(a = 1L, b = 2L))
  expect_identical(from_lines("a,b"), data.frame(a = logical(), b = logical()))
  expect_identical(from_lines(c("price", "1,50", "2,25")), data.frame(price = c(1.5, 2.25)))
  expect_identical(from_lines(c("a b", "1 2"), sep = " "), data.frame(a = 1L, b = 2L))
  expect_caveat(x <- from_lines(c(paste0("Note ", 1:4), "a,b", "1,2")), "start on line 5")
  expect_named(x, c("a", "b"))
})

test_that("what is not part of the table is reported or refused", {
  expect_caveat(x <- from_lines(c("a,b", "1,2", "", "Source: us,")), "under the table.*line 4")
  expect_identical(x, data.frame(a = 1L, b = 2L))
  expect_identical(from_lines(c("a,b", "w,2", "", "x,", "y,3"))$a, c("w", "x", "y"))
  expect_caveat(expect_identical(from_lines(c("a,b", "1,2", "3", "5,6"))$b, c(2L, NA, 6L)), "too few.*line 3")
  expect_identical(from_lines(c("a,b", "1,2", ",", "5,6", ","))$a, c(1L, NA, 5L))
  expect_refusal(from_lines(c("a,b", "1,2", "3,4", "5,6,7")), "line 4: the row has 3 fields")
  expect_refusal(from_lines(c("a,b", "1,2", "3,\"open", "5,6")), "line 3: .*quotation mark")
  x <- from_lines(c("a,b", "5\" disk,\"two \"\"\nlines\""))
  expect_identical(x, data.frame(a = "5\" disk", b = "two \"\nlines"))
  x <- from_lines(c("a\tb", "\"Hi\" she said\t\""), quote = FALSE)
  expect_identical(x, data.frame(a = "\"Hi\" she said", b = "\""))
  expect_refusal(from_lines(""), "no table")
  expect_refusal(imported(as_file(as.raw(c(1:200, 0)), ".csv")), "not text")
  expect_refusal(from_lines("a", sep = "ab"), "`sep` must be")
  expect_refusal(from_lines("a", sheet = 1), "`sheet` applies only")
})

test_that("values come back from CSV with their types and all their digits", {
  set.seed(1)
  x <- data.frame(
    real = c(readBin(as.raw(sample(0:255, 800, TRUE)), "double", 100), 2^53 + 2, 1e15, 5e-324, NA),
    whole = c(1, 2, 3, NA),
    text = c("", "NA", " a\r\n\"b\"\t\033", NA),
    digits = c("1", "2", "3", NA),
    day = as.Date(c("0001-01-01", "9999-12-31", "2020-02-29", NA)),
    time = .POSIXct(c(0, 1.7e9 + 1 / 3, -0.5, NA), "UTC")
  )
  x$real[is.nan(x$real)] <- NaN
  for (extension in c("csv", "tsv", "csv.gz")) expect_same(by_way_of(x, extension), x, extension)
  expect_same(imported(convertSDML(converted(x), tempfile(fileext = ".csv"), dec = ",")), x)
  for (column in list(c(1L, NA, 3L), c("", NA, "a"))) expect_same(by_way_of(data.frame(column), "csv")$column, column)
  expect_identical(written_lines(data.frame(a = c(1.5, NA), b = "x"), dec = ",", na = "."), c("a;b", "1,5;x", ".;x"))
  skip_if_not_installed("bit64")
  x <- data.frame(n = bit64::as.integer64(c("-9007199254740993", NA)))
  expect_identical(written_lines(x), c("n", "-9007199254740993", "NA"))
})

test_that("formulas are marked, and other losses are reported", {
  x <- data.frame(`=a` = c("=1+1", "-5", " @x", "-"), n = -1L, check.names = FALSE)
  expect_caveat(lines <- written_lines(x), "`mark_formulas = FALSE`.*\"=a\"$")
  expect_identical(lines, c("'=a,n", "'=1+1,-1", "\"-5\",-1", "\"' @x\",-1", "-,-1"))
  expect_identical(imported(convertSDML(converted(x), tempfile(fileext = ".csv"), mark_formulas = FALSE)), x)
  expect_caveat(written_lines(iris), "the levels .* of Species")
  expect_caveat(written_lines(mtcars), "the row names")
  expect_caveat(lines <- written_lines(data.frame(t = .POSIXct(0, "Asia/Tokyo"))), "time zone")
  expect_identical(lines[2], "1970-01-01T00:00:00Z")
  expect_refusal(written_lines(list(1)), "only data frames")
})

test_that("a decimal mark that rests on values like 1,2 names the columns that it changes", {
  for (separator in c("\t", ";")) {
    lines <- function(...) paste(c("kg", "1.250", "2.375"), c("picked", ...), sep = separator)
    expect_caveat(from_lines(lines("1,2", "2,3")), "comma.*`dec`.*columns: \"kg\" [(]which has \"1.250\"[)]$")
    expect_identical(expect_silent(from_lines(lines("1,2", "0,25")))$kg, c(1250L, 2375L))
    expect_identical(from_lines(lines("1,2", "2,3"), col_types = c(picked = "character"), dec = ".")$kg, c(1.25, 2.375))
  }
  expect_caveat(x <- from_lines(c("kg\tpicked\tm", "1.250\t1,2\t0.5")), "in doubt.*\"picked\"")
  expect_identical(x$kg, 1.25)
  expect_caveat(x <- from_lines(c("ip;m;sum", "192.168.100.200;0,5;1.200.000.000")), "in doubt.*: \"ip\" [^,]*$")
  expect_identical(x, data.frame(ip = "192.168.100.200", m = 0.5, sum = 1200000000L))
})

test_that("names move only for the row names of write.table(), whose spaces are found", {
  expect_caveat(x <- from_lines(c("id,age", "1,30,", "2,41,check", "3,52,")), "line 1 has fewer names")
  expect_identical(x, data.frame(id = 1:3, age = c(30L, 41L, 52L), V3 = c(NA, "check", NA)))
  x <- data.frame(kg = c(1.5, NA), note = c("a, \"b\" c", "d"), row.names = c("Mazda RX4", "Fiat"))
  utils::write.table(x, file <- tempfile(fileext = ".txt"))
  expect_identical(imported(file), data.frame(V1 = rownames(x), kg = x$kg, note = x$note))
  utils::write.table(women, file, quote = FALSE)
  expect_equal(imported(file), cbind(V1 = 1:15, women))
  expect_identical(from_lines(c("# x y", "0.00 0.25", "0.50 0.75")), data.frame(V1 = c(0, 0.5), V2 = c(0.25, 0.75)))
  for (values in list(c("12 Main", "7 High"), c("Smith, Jo", "Doe, Al"))) {
    expect_identical(from_lines(c("street address", values))[[1]], values)
  }
})

test_that("a TSV file is split at tabs only, and its ditto marks join no rows", {
  from_tsv <- function(...) imported(csv_file(..., extension = ".tsv"))
  expect_identical(from_tsv("name", "Smith,Jo", "Doe,Al"), data.frame(name = c("Smith,Jo", "Doe,Al")))
  expect_caveat(expect_length(from_tsv("a,b", "1,2"), 1), "no tabs.*`sep`")
  expect_caveat(x <- from_tsv("id\ttown", "1\tUlm", "2\t\"", "3\t\"", "4\t\""), "read as text [(]see `quote`")
  expect_identical(x$town, c("Ulm", "\"", "\"", "\""))
  expect_caveat(from_tsv("id\tsize\tn", "1\t\"a\"\t1", "2\t\"5\t2", "3\t6\"\t3"), "join lines.*line 3")
  expect_identical(from_tsv("id\tnote", "1\t\"two\nlines\"")$note, "two\nlines")
})

test_that("with a separator, a file of any name is CSV", {
  for (extension in c(".dat", "", ".xls")) {
    expect_identical(imported(csv_file("a:b", "1:2", extension = extension), sep = ":"), data.frame(a = 1L, b = 2L))
  }
  expect_refusal(imported(converted(cars, "xlsx"), sep = ","), "`sep` applies only")
})

test_that("a long file is the same on any number of threads, wherever its blocks end", {
  count <- 1e5
  x <- data.frame(n = 1:count, text = rep_len(c("a\r\n\"b\"", "c,d", NA), count), late = c(rep(NA, count - 1), 2.5))
  rows <- paste0(x$n, ",", rep_len(c("\"a\r\n\"\"b\"\"\"", "\"c,d\"", ""), count), ",,", c(rep("", count - 1), 2.5))
  file <- csv_file("n,text,,", rows, ",,,", "Source: us,,,", end = "\r\n")
  for (threads in 1:3) {
    withr::local_options(StatDataML.threads = threads)
    expect_caveat(back <- imported(file), "under the table.*1 line, from line 133337")
    expect_identical(back, stats::setNames(x, c("n", "text", "V3")))
  }
  expect_refusal(imported(file, col_types = c(V3 = "integer")), "line 133334: \"2.5\" in the column \"V3\"")
  wide <- as.data.frame(matrix(1:40000, 2))
  expect_identical(by_way_of(stats::setNames(wide, paste0("x", 1:2e4)), "csv")$x20000, c(39999L, 40000L))
})
