test_that("common spellings of values are read", {
  values <- function(type, text, ...) {
    read_body(
      an_array(length(strsplit(text, " ")[[1]]), type, paste0("<textdata>", text, "</textdata>")),
      ...
    )
  }
  expect_identical(
    values(real_type, "+1.5 .5 5. 1E+003 1D2 \u22121 INF -Infinity nan NULL"),
    c(1.5, 0.5, 5, 1000, 100, -1, Inf, -Inf, NaN, NA)
  )
  expect_identical(values(integer_type, "1.0 1e+05 +3 007"), c(1L, 100000L, 3L, 7L))
  expect_identical(values(integer_type, "1 NA -2147483648 3000000000 +Inf"), c(1, NA, -2147483648, 3e9, Inf))
  expect_caveat(values(integer_type, "9007199254740993"), "rounded")
  expect_identical(values("<logical/>", "1 0 TRUE false T NA"), c(TRUE, FALSE, TRUE, FALSE, TRUE, NA))
  expect_identical(values("<numeric><complex/></numeric>", "1-2i 3 4j"), c(1 - 2i, 3, 4i))
  expect_identical(
    values("<categorical><label code=\"1\"/><label code=\"2\"/></categorical>", "2 1"),
    factor(2:1)
  )
})

test_that("markup and layout inside values change nothing", {
  expect_identical(
    read_body(an_array(3, integer_type, "<textdata>\n\t1<!-- 9 -->0\t<![CDATA[2 ]]>&#51;\n</textdata>")),
    c(10L, 2L, 3L)
  )
  expect_identical(
    read_body(an_array(3, real_type, "<data>\n <e>\n 1 </e><?p?><e> <nan/> </e><e/></data>")),
    c(1, NaN, NA)
  )
  expect_identical(
    read_body(strings("<![CDATA[a<]]]>&#233;", "x<!-- c -->y", "a\r\nb")),
    c("a<]\u00e9", "xy", "a\nb")
  )
  words <- function(size, block) read_body(an_array(size, "<character/>", block))
  expect_identical(words(2, "<textdata sep=';'>\n\t\tNew York;Rio\n\t</textdata>"), c("New York", "Rio"))
  expect_identical(words(2, "<textdata sep=';'>two\nlines;b</textdata>"), c("two\nlines", "b"))
  expect_identical(words(2, "<textdata sep=' \\n'>\nann nan\n</textdata>"), c("ann", "nan"))
  expect_caveat(words(1, "<textdata na.strings='x'>x</textdata>"), "na.strings")
})

test_that("what other programs leave out is filled in", {
  expect_identical(read_body(sub("/>", "><e>a</e></dim>", integers(1:2))), c(a = 1L, 2L))
  expect_identical(
    read_body(a_list(a = integers(1:3), properties = properties(class = strings("data.frame")))),
    data.frame(a = 1:3)
  )
  expect_caveat(x <- read_body(integers(1, properties = properties(integers(2)))), "no name")
  expect_identical(x, structure(1L, property1 = 2L))
})

test_that("a time with no offset is in its own zone, else in tz, else in the local zone", {
  withr::local_timezone("Europe/Vienna")
  time <- function(text, own = "", ...) {
    read_body(an_array(1, "<datetime/>", paste0("<data><e>", text, "</e></data>"), own), ...)
  }
  expect_identical(time("1970-01-01 01:00"), .POSIXct(0))
  expect_identical(time("1970-01-01T09:00:00", tz = "Asia/Tokyo"), .POSIXct(0, "Asia/Tokyo"))
  expect_identical(
    time("1970-01-01T00:00:00", properties(tzone = strings("UTC")), tz = "Asia/Tokyo"),
    .POSIXct(0, "UTC")
  )
  expect_identical(time("19700101T020000,5+0200", tz = "Asia/Tokyo"), .POSIXct(0.5))
  expect_identical(time("2021-10-31T02:30:00"), .POSIXct(1635640200))
  expect_refusal(time("2021-03-28T02:30:00"), "skipped it")
  expect_refusal(time("2021-03-28", properties(tzone = strings("../x"))), "line 5.*\"../x\" is unknown")
  expect_refusal(time("03/04/2021"), "ISO 8601")
})

greeting <- "Gr\u00fc\u00dfe\n\u20ac"
recoded <- function(to, head = "") iconv(document(strings(greeting), head), "UTF-8", to, toRaw = TRUE)[[1]]
declaring <- function(name) sprintf("<?xml version='1.0' encoding='%s'?>", name)

test_that("encodings are found by mark, declaration or argument", {
  for (bytes in list(
    c(as.raw(c(0xef, 0xbb, 0xbf)), recoded("UTF-8", declaring("ISO-8859-1"))),
    c(as.raw(c(0xff, 0xfe)), recoded("UTF-16LE")),
    recoded("UTF-16BE", declaring("UTF-16")),
    recoded("UTF-8", declaring("UTF-16")),
    recoded("CP1252", paste0("\n", declaring("windows-1252"))),
    recoded("ISO-8859-15", declaring("ISO-8859-15")),
    recoded("GB18030", declaring("GB18030"))
  )) {
    expect_identical(expect_silent(readSDML(bytes)), greeting)
  }
  expect_identical(readSDML(recoded("ISO-8859-15", declaring("UTF-8")), encoding = "latin9"), greeting)
  expect_identical(readSDML(text = document(strings(greeting), declaring("ISO-8859-1"))), greeting)
  expect_caveat(expect_identical(readSDML(recoded("CP1252")), greeting), "Windows-1252")
  expect_refusal(readSDML(recoded("CP1252", declaring("UTF-8"))), "not valid UTF-8")
  expect_refusal(readSDML(recoded("UTF-8", declaring("EBCDIC"))), "\"EBCDIC\" is not supported")
  expect_refusal(readSDML(recoded("UTF-32LE")), "UTF-32")
})

test_that("namespaces, prefixes, DOCTYPEs and line ends change nothing", {
  text <- written(iris)
  prefixed <- sub("xmlns=", "xmlns:s=", gsub("<(/?)([a-zA-Z])", "<\\1s:\\2", text))
  for (variant in c(
    prefixed,
    gsub("\n", "\r\n", text),
    gsub("\"", "'", text),
    gsub("><", ">\n\t<", text),
    sub("omegahat", "omega", text),
    sub("\n", "<!DOCTYPE StatDataML SYSTEM \"C:/no where/x.dtd\" [<!-- ] -->]>", text)
  )) {
    expect_identical(readSDML(text = variant), iris)
  }
})

test_that("large integers are exact if the caller or the file asks for that", {
  body <- an_array(2, integer_type, "<textdata>9007199254740993 NA</textdata>")
  exact <- structure(c(from_bits("0020000000000001"), -0), class = "integer64")
  expect_caveat(read_body(body), "rounded")
  expect_same(read_body(body, int64 = "integer64"), exact)
  expect_identical(read_body(integers(1), int64 = "integer64"), 1L)
  stated <- properties(octave.class = strings("int64"))
  expect_same(
    read_body(an_array(2, integer_type, "<textdata>9007199254740993 NA</textdata>", stated)),
    structure(exact, octave.class = "int64")
  )
  huge <- an_array(1, integer_type, "<textdata>18446744073709551615</textdata>")
  expect_caveat(back <- read_body(huge, int64 = "integer64"), "read as strings")
  expect_identical(back, "18446744073709551615")
})
