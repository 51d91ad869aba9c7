# Other people's parsers, with their default settings.

xmllint_accepts <- function(files) {
  accepts <- function(file) system2("xmllint", c("--noout", "--nonet", shQuote(file)), stdout = FALSE, stderr = FALSE)
  vapply(files, accepts, 0L, USE.NAMES = FALSE) == 0
}

is_broken <- function(text) grepl("<!---->", text, fixed = TRUE, useBytes = TRUE)

test_that("libxml2 and Python's parser open a small table, and a large one with its index", {
  skip_without("xmllint")
  skip_without("python3")
  counting <- "import sys, xml.etree.ElementTree as e; print(len(e.parse(sys.argv[1]).findall('.//{*}textdata')))"
  for (x in list(cars, data.frame(x = 1:1e6 / 7, id = 1e8L + 1:1e6))) {
    file <- as_file(written(x))
    expect_true(xmllint_accepts(file))
    # The third has the row names.
    expect_identical(system2("python3", shQuote(c("-c", counting, file)), stdout = TRUE), "3")
  }
})

test_that("there is a DOCTYPE only if a DTD is named", {
  expect_no_match(written(1), "DOCTYPE")
  expect_match(written(1, dtd = "my.dtd"), "<!DOCTYPE StatDataML PUBLIC \"StatDataML.dtd\" \"my.dtd\">", fixed = TRUE)
})

test_that("long text is broken from its start, and comes back", {
  skip_without("xmllint")
  long <- strrep("ab\u00e9&", 2.1e6)
  cases <- list(
    list(1:6e5 / 7),
    list(1:6e5 / 7, sep = ";"),
    list(rep(1L, 4.8e6), sep = ","),
    list(c(rep(1, 2e6), 1:5e5 / 7)),
    list(rep(NA, 2e4), na.string = strrep("?", 600)),
    list(rep(strrep("w", 1e4), 1100), textdata = TRUE),
    list(c("a", long, "b"), textdata = TRUE),
    list(stats::setNames(factor(long), long))
  )
  for (case in cases) {
    text <- do.call(written, case)
    expect_true(grepl("(<textdata[^>]*|<e)><!---->", text, perl = TRUE, useBytes = TRUE))
    expect_true(xmllint_accepts(as_file(text)))
    expect_same(readSDML(text = text), case[[1]])
  }
  expect_identical(nrow(validateSDML(text = text)), 0L)
})

test_that("text that a parser can take is not broken", {
  expect_false(is_broken(written(rep(1L, 4.7e6))))
  expect_false(is_broken(written(list(1:4e5 / 7, strrep("a", 9e6)))))
})

test_that("one changed cell is one changed line", {
  before <- after <- data.frame(x = 1:100, y = factor(100:1))
  after$x[50] <- 0L
  lines <- function(x) strsplit(written(x), "\n")[[1]]
  expect_identical(sum(lines(before) != lines(after)), 1L)
})

test_that("whatever xmllint calls ill-formed, validation reports", {
  skip_without("xmllint")
  subset <- c(
    "<!ELEMENT a (b, (c | d)*)?> <!ELEMENT e (#PCDATA | f)*> <!NOTATION n PUBLIC 'p'> <!-- c --> <?p i?>",
    "<!ATTLIST dim name CDATA #IMPLIED m (x | y) #FIXED 'x'> <!ENTITY w 'word&#33;'> <!ENTITY % p SYSTEM 'u'>"
  )
  head <- sprintf(
    "<?xml version='1.0' encoding='UTF-8' standalone='no'?>\n<!DOCTYPE StatDataML PUBLIC 'a' 'b' [%s]>\n<?go on?>",
    paste(subset, collapse = "\n")
  )
  body <- a_list(a = strings("x &amp; &#233;&w;", "<![CDATA[<]]> <!-- c -->\u00e9"), b = integers(1, 2))
  good <- charToRaw(enc2utf8(document(sub("size=\"2\"", "size=\"2\" name='n'", body), head)))
  expect_true(xmllint_accepts(as_file(good)))
  expect_identical(nrow(validateSDML(good)), 0L)
  pieces <- c(
    "]]>", "--", "-", "<", ">", "&", ";", "\"", "'", " ", "=", "/", "?", "!", "%", "[", "]", "(", "|", "#",
                                                                                               "x", "1", "",
    "\001", "\f", "\xff", "\xef\xbf\xbe", "\xc3\x97", "&#1;", "&#+65;", "&#X41;", "&#xD800;", "&#xFFFF;", "&u;",
    "<?xml version='1.0'?>", "<?XML?>", "<??>", "<!DOCTYPE a>", "<!-->", "<!-- - --->", "<![CDATA[]]>"
  )
  withr::local_seed(13)
  files <- replicate(as.integer(Sys.getenv("SDML_MUTATIONS", 600)), {
    at <- sample(length(good), 1) - 1
    as_file(c(good[seq_len(at)], charToRaw(sample(pieces, 1)), good[seq_along(good) > at + sample(0:2, 1)]))
  })
  ill_formed <- files[!xmllint_accepts(files)]
  expect_gt(length(ill_formed), 300)
  missed <- Filter(function(file) !"error" %in% validateSDML(file)$severity, ill_formed)
  expect_identical(vapply(missed, function(file) rawToChar(bytes_of(file)), "", USE.NAMES = FALSE), character())
})

test_that("reading stays tolerant of what validation reports", {
  text <- document(strings("a]]>b<!-- -- -->&#+65;"))
  expect_identical(readSDML(text = text), "a]]>bA")
  expect_match(validateSDML(text = text)$message, "\"]]>\" must be written as")
})

test_that("gzip may be padded with zeros, and with nothing else", {
  file <- tempfile(fileext = ".gz")
  writeSDML(cars, file)
  expect_identical(readSDML(c(bytes_of(file), raw(1e5))), cars)
  expect_refusal(readSDML(c(bytes_of(file), raw(9), as.raw(1))), "damaged")
})

test_that("a space in the times of a textdata is pointed out", {
  for (size in 1:2) {
    times <- paste0("<textdata>", strrep("2020-01-05 12:00:00\n", size), "</textdata>")
    expect_refusal(read_body(an_array(size, "<datetime/>", times)), "a space splits a time in two")
  }
})
