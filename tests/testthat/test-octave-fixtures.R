# Octave reads each file with its attributes and writes it again, and R compares the two.
by_way_of_octave <- function(files) {
  copies <- vapply(files, function(file) tempfile(fileext = ".sdml"), "")
  said <- octave(
    "warning('off', 'sdml:warning');",
    "function copy(from, to)",
    "  [x, ~, attributes] = readsdml(from, 'NA', {-99, '<missing>'}); writesdml(x, to, 'ATTRIBUTES', attributes);",
    "end",
    sprintf("disp(['> ' refusal(@() copy('%s', '%s'))]);", normalizePath(files), copies)
  )
  data.frame(file = files, copy = copies, said = substring(grep("^> ", said, value = TRUE), 3))
}

test_that("R's data sets come back identical from Octave", {
  names <- c("iris", "mtcars", "Titanic", "airquality", "esoph", "state.x77", "precip", "Nile",
             "Seatbelts", "ability.cov")
  objects <- c(mget(names, as.environment("package:datasets")), list(
    one_row = data.frame(s = "a", f = factor("b")),
    no_rows = iris[0, ],
    odd = list(NULL, list("a", "b"), character(), matrix(1:2), table(c(1, 1)), as.raw(1), c(a = NA), 1 + 0i),
    clash = structure(1, items = 2, type_ = "x", na = NA),
    times = list(.Date(c(1L, NA)), .POSIXct(1.7e9 + 0.25, "Asia/Tokyo"))
  ))
  files <- vapply(objects, function(x) as_file(written(x)), "")
  copied <- by_way_of_octave(files)
  expect_identical(unique(copied$said), "no error")
  expect_identical(stats::setNames(lapply(copied$copy, readSDML), names(objects)), objects)
})

holds_code <- function(x) {
  !(is.null(x) || is.atomic(x) || typeof(x) == "list") || (is.list(x) && any(vapply(unclass(x), holds_code, NA)))
}

without_code <- function(x) {
  if (is.list(x)) {
    x <- `attributes<-`(lapply(unclass(x), without_code), attributes(x))
  }
  if (is.character(x)) {
    Encoding(x) <- "unknown" # Octave's strings are only bytes.
  }
  for (name in names(Filter(holds_code, attributes(x)))) attr(x, name) <- NULL
  if (is.null(x)) x else asS4(x, FALSE, FALSE)
}

test_that("Octave and R agree on every frozen and legacy fixture", {
  withr::local_timezone("Europe/Vienna")
  copied <- by_way_of_octave(list.files(test_path("fixtures"), "[.](sdml|xml)$", recursive = TRUE, full.names = TRUE))
  expect_gt(sum(copied$said == "no error"), 80)
  for (at in seq_len(nrow(copied))) {
    in_r <- tryCatch(with_warnings(readSDML(copied$file[at]))$value, sdml_error = identity)
    if (inherits(in_r, "sdml_error")) {
      expect_match(copied$said[at], in_r$reason, fixed = TRUE)
    } else if (holds_code(in_r)) {
      expect_match(copied$said[at], "has no counterpart here", label = copied$file[at])
    } else {
      expect_identical(copied$said[at], "no error", label = copied$file[at])
      in_octave <- without_code(readSDML(copied$copy[at]))
      expect_equal(in_octave, without_code(in_r), tolerance = 1e-12, label = copied$file[at])
    }
  }
})
