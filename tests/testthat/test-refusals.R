test_that("what is not a whole StatDataML file is named as such", {
  expect_refusal(readSDML(as_file("")), "the file is empty")
  expect_refusal(readSDML(text = "a,b\n1,2"), "not XML: it starts with \"a,b\"")
  expect_refusal(readSDML(text = "<?xml version='1.0'?>x<StatDataML/>"), "before the root")
  expect_refusal(readSDML(text = "<html/>"), "root element is <html>")
  expect_refusal(readSDML(serialize(1, NULL)), "RDS")
  expect_refusal(readSDML(text = strrep(document(integers(1)), 2)), "line 7: there is more after")
  expect_refusal(read_body(an_array(1, "<character/> <type/>", "<data/>")), "line 3: <type> does not belong")
  expect_refusal(
    read_body(sub("size=\"2\"", "size=\"1\"", a_list(integers(1), integers(2)))),
    "2 items, but its size is 1"
  )
  expect_refusal(read_body(an_array(1, real_type, "<textdata>%s%n</textdata>")), "\"%s%n\" is not a number")
})

test_that("a file cut at any byte is refused", {
  bytes <- charToRaw(trimws(written(list(a = c(x = 1.5), b = factor("\u00e9"), c = .POSIXct(0, "UTC")))))
  refused <- vapply(
    seq_along(bytes) - 1,
    function(size) {
      tryCatch(is.null(list(readSDML(bytes[seq_len(size)]))), sdml_error = function(error) TRUE)
    },
    NA
  )
  expect_identical(which(!refused), integer())
})

test_that("a mutated file gives a value or an sdml_error", {
  withr::local_seed(1)
  files <- list.files(test_path("fixtures", c("2.0.0", "2.1.0")), "sdml$", full.names = TRUE)
  files <- c(files, sample_file("clinic.sdml"))
  pieces <- lapply(files, function(file) {
    strsplit(rawToChar(bytes_of(file)), "(?<=[>\"])|(?=[<\"])", perl = TRUE)[[1]]
  })
  words <- c(
    grep("^[<\n\"]|[=>]$", unique(unlist(pieces)), value = TRUE, invert = TRUE),
    "dim",
    "tsp",
    "names",
    "-1",
    "1e9"
  )
  outcomes <- replicate(as.integer(Sys.getenv("SDML_MUTATIONS", 1500)), {
    text <- sample(pieces, 1)[[1]]
    at <- sample(if (sample(4, 1) == 1) seq_along(text) else which(text %in% words), sample(2, 1))
    text[at] <- sample(words, length(at))
    tryCatch(
      {
        suppressWarnings(serialize(readSDML(text = paste(text, collapse = "")), NULL))
        "value"
      },
      sdml_error = function(error) if (startsWith(error$reason, "internal")) error$reason else "refusal"
    )
  })
  expect_setequal(outcomes, c("value", "refusal"))
})

test_that("a size is not believed in compressed input", {
  file <- tempfile()
  writeLines(
    document(an_array("4000000000000", real_type, "<textdata>1</textdata>")),
    connection <- gzfile(file)
  )
  close(connection)
  expect_refusal(readSDML(file), "1 value, but its size is 4000000000000")
  expect_refusal(read_body(an_array(rep(2^32, 3), real_type, "<textdata/>")), "multiply")
  expect_refusal(read_body(an_array(c(0, 2^32), real_type, "<textdata/>")), "2\\^31")
  expect_refusal(
    read_body(sub("/>", "><e>a</e></dim>", an_array(c("2000000000", 0), real_type, "<textdata/>"))),
    "too few names"
  )
})

test_that("nesting is limited alike for reading and writing", {
  nested <- function(depth) Reduce(function(inner, level) list(inner), seq_len(depth - 1), 1)
  text <- written(nested(10000))
  expect_true(written(readSDML(text = text)) == text)
  expect_refusal(written(nested(10001)), "nest more than 10000 deep")
  deeper <- sub(
    "</dataset>",
    "</listdata></list></dataset>",
    sub("<dataset>", "<dataset><list><dimension><dim size='1'/></dimension><listdata>", text)
  )
  expect_refusal(readSDML(text = deeper), "nest more than 10000 deep")
})

test_that("objects that could crash R are neither read nor written", {
  with <- function(...) read_body(integers(1:3, properties = properties(...)))
  expect_refusal(with(class = strings("factor"), levels = strings("a")), "malformed factor: the code 2")
  expect_refusal(with(class = strings("factor"), levels = integers(1:3)), "malformed factor")
  expect_refusal(with(class = strings("data.frame")), "malformed data frame")
  expect_refusal(with(dim = integers(2, 2)), "line 3: the property \"dim\" is not valid: .+")
  expect_refusal(with(tsp = integers(1, 99, 1)), "\"tsp\" is not valid")
  expect_refusal(with(names = integers(1:3)), "\"names\" is not valid")
  expect_refusal(with(row.names = integers(NA, NA)), "\"row.names\" is not valid")
  expect_refusal(with(a = integers(1), a = integers(2)), "\"a\" is repeated")
  expect_refusal(with("sdml:type" = strings("closure")), "malformed")
  frame <- properties(class = strings("data.frame"), row.names = integers(NA, -3))
  expect_refusal(
    read_body(a_list(a = integers(1:3), b = integers(1), properties = frame)),
    "column \"b\" has 1 row, but"
  )
  expect_refusal(
    writeSDML(list(f = structure(5L, levels = "a", class = "factor"))),
    "in \\$f: malformed factor"
  )
  expect_refusal(
    writeSDML(structure(list(a = 1:2), class = "data.frame", row.names = 1:5)),
    "malformed data frame"
  )
})

test_that("a file cannot make a harmful environment", {
  environment <- function(..., items = NULL) {
    a_list(items, properties = properties("sdml:type" = strings("environment"), ...))
  }
  first <- environment("sdml:id" = integers(1))
  global <- environment("sdml:name" = strings("global"))
  expect_refusal(read_body(environment("sdml:id" = integers(1), "sdml:parent" = first)), "its own ancestor")
  expect_refusal(read_body(first), "never stored")
  expect_refusal(
    read_body(environment("sdml:name" = strings("global"), items = c(planted = integers(1)))),
    "malformed"
  )
  expect_refusal(
    read_body(environment(
      "sdml:id" = integers(1),
      "sdml:parent" = global,
      class = strings("UserDefinedDatabase")
    )),
    "C pointer"
  )
})
