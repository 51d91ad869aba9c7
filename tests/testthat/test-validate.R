test_that("a good file has no problems", {
  none <- data.frame(
    line = numeric(),
    column = numeric(),
    path = character(),
    severity = character(),
    message = character()
  )
  withr::local_timezone("Europe/Vienna")
  for (file in list.files(test_path("fixtures", c("legacy", "2.0.0", "2.1.0")), "sdml$", full.names = TRUE)) {
    expect_identical(validateSDML(file), none)
  }
})

test_that("every problem is listed with its place", {
  text <- document(a_list(
    a = an_array(3, real_type, "<textdata>x 1\n y</textdata>"),
    b = an_array(2, real_type, "<textdata>1</textdata>"),
    c = an_array(1, "<numeric><real><max>1</max></real></numeric>", "<data><e>2</e></data>"),
    d = an_array(1, "<categorical><label code='1'/></categorical>", "<textdata>7</textdata>"),
    e = an_array(1, "<text/>", "<data/>"),
    f = strings("\001")
  ))
  problems <- validateSDML(text = text)
  expect_identical(problems$path, c("$a", "$a", "$b", "$c", "$d", "$e", "$f"))
  expect_identical(problems$line, c(4, 5, 6, 7, 8, 8, 10))
  expect_identical(problems$column[1:2], c(11, 2))
  expect_identical(unique(problems$severity), "error")
  expect_refusal(readSDML(text = text, validate = TRUE), "line 4, in \\$a: \"x\" .* 6 more errors")
})

test_that("it agrees with xmllint on the grammar", {
  skip_without("xmllint")
  text <- written(list(a = factor("x"), b = 1), properties = 1)
  changes <- list(
    c("<source>R</source>", ""),
    c("<title>", "<class/><title>"),
    c("(<title>.*</title>)\n(<source>R</source>)", "\\2\\1"),
    c("<real/>", ""),
    c("<real/>", "<real><max>2</max><min>0</min></real>"),
    c("<dim ", "<dim unit='m' "),
    c("size=\"2\"", ""),
    c("unordered", "sorted"),
    c(" mode=\"unordered\"", ""),
    c("<listdata>", "<listdata>text"),
    c("<dataset>.*</dataset>", "<dataset/>"),
    c("<e>a</e>", "<na/>"),
    c("<textdata>", "<textdata type='numeric'>"),
    c("<type>(<numeric><real/></numeric>)</type>", "\\1"),
    c("<array>", "<array id='1'>"),
    c("<real/>", "<real/><real/>"),
    c("</type>", "</type><properties/>"),
    c("<label.*</label>", ""),
    c("</dataset>", "</dataset><dataset/>")
  )
  for (change in changes) {
    file <- as_file(sub(change[1], change[2], text))
    expect_identical(!"error" %in% validateSDML(file)$severity, is_dtd_valid(file), label = toString(change))
  }
})

test_that("broken XML ends the list, and a file that cannot be opened is an error", {
  problems <- validateSDML(text = sub("</array></listdata>.*", "", document(a_list(integers("x")))))
  expect_identical(grepl("truncated", problems$message), c(FALSE, TRUE))
  expect_identical(validateSDML(as_file(""))$message, "the file is empty")
  expect_refusal(validateSDML(tempfile()), "cannot open")
})

test_that("what R would refuse is a problem too", {
  problems <- validateSDML(
    text = document(a_list(a = integers(1:3, properties = properties(tsp = integers(1, 99, 1)))))
  )
  expect_identical(list(problems$path, substr(problems$message, 1, 18)), list("$a", "the property \"tsp\""))
})

test_that("warnings do not stop a validating read, and old dialects do", {
  text <- sub("omegahat", "omega", written(1L))
  expect_identical(validateSDML(text = text)$severity, "warning")
  expect_identical(readSDML(text = text, validate = TRUE), 1L)
  expect_refusal(readSDML(test_path("fixtures", "early", "matrix.0.3-1.sdml"), validate = TRUE), "<class>")
})

test_that("every malformed factor, table and time series is found", {
  found <- validateSDML(text = document(a_list(
    factor = integers(1, 3, properties = properties(class = strings("factor"), levels = strings("a"))),
    table = a_list(a = integers(1, 2), b = integers(1), properties = properties(class = strings("data.frame"))),
    series = integers(1, 2, properties = properties(tsp = integers(1, 9, 1)))
  )))
  expect_identical(found$path, c("$factor", "$table", "$series"))
  expect_match(paste(found$message, collapse = " "), "code 3 is not one.*column \"b\" has 1 row.*do not fit the length")
})
