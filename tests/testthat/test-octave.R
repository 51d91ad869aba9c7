test_that("the first session of the specification runs, from R to Octave and back", {
  in_scratch()
  writeSDML(iris, file = "iris.sdml")
  said <- octave(
    "x = readsdml('iris.sdml', 'list.as.structarray');",
    "assert(size(x), [150 1]); assert(x(1).('Sepal.Length'), 5.1); assert(x(1).Species, {'setosa'});",
    "X = reshape(1:648 * 509, 648, 509) / 7;",
    "writesdml(X, 'durer.sdml', 'TITLE', 'Albrecht Durer\u2019s Melancolia.', 'TEXTDATA', 'TRUE');"
  )
  expect_no_match(said, "warning")
  durer <- readSDML("durer.sdml", read.description = TRUE, validate = TRUE)
  expect_identical(attr(durer, "SDMLdescription")$title, "Albrecht Durer\u2019s Melancolia.")
  expect_identical(matrix(durer, nrow(durer)), matrix(seq_len(648 * 509) / 7, 648))
})

test_that("the second session of the specification runs, from R to Octave and back", {
  in_scratch()
  x <- matrix(list(matrix(c(1, 2, 3, 4), 2, 2), 12 + 3i, "Test", list(a = "Test 2", b = 33.44)), 2)
  writeSDML(x, "test.sdml", properties = list(unit = "m"))
  octave(
    "[X, about] = readsdml('test.sdml');",
    "assert(X, {[1 3; 2 4], 'Test'; 12 + 3i, struct('a', 'Test 2', 'b', 33.44)});",
    "assert({about.title, about.properties.unit}, {'x', 'm'});",
    "writesdml(X, 'back.sdml.gz', 'properties', {'a'});"
  )
  expect_identical(readSDML("back.sdml.gz", validate = TRUE), x)
})

test_that("Octave values keep their class and shape, even by way of R", {
  in_scratch()
  values <- c(
    "values = {[], zeros(0, 3), zeros(1, 0), 1:3, (1:3)', reshape(1:24, 2, 3, 4), [NaN NA Inf -0 pi], ...",
    "  single([0.1 NA]), [1+2i, NaN], single(1i), true, logical(eye(2)), int8([-128 127]), uint8(255), ...",
    "  int16(1), uint16(1), int32([1; 2]), uint32(4e9), int64(3), ...",
    "  '', 'text', ['ab'; 'cd'], repmat('a', [2 1 2]), ...",
    "  char(zeros(1, 0)), sprintf(' a\\r\\n\\001'), char(200), '\u00e9', ...",
    "  {}, {'a'}, {'a', ''; 'b c', 'NA'}, {1, {2}}, ...",
    "  cell(2, 1), struct(), struct('a', {}), struct('a', {1, 'x'; 2, {3}}), ...",
    "  struct('a', struct('b', 1)), repmat(struct(), 2, 1)};",
    "function assert_same(a, b)",
    "  assert(class(a), class(b)); assert(size(a), size(b));",
    "  if isstruct(a), assert(fieldnames(a), fieldnames(b)); a = struct2cell(a); b = struct2cell(b); end",
    "  if iscell(a), cellfun(@assert_same, a, b); else assert(isequaln(a, b)); end",
    "  if isfloat(a), assert(isna(a), isna(b)); end",
    "end"
  )
  octave(
    values,
    "extremes = {intmin('int64'), intmax('uint64'), intmin('int32'), intmax('int64')};",
    "for layout = {'TRUE', 'FALSE'}",
    "  writesdml([values extremes], 'a.sdml', 'TEXTDATA', layout{1});",
    "  assert_same(readsdml('a.sdml'), [values extremes]);",
    "end",
    "writesdml([values extremes([1 2 4])], 'a.sdml');"
  )
  writeSDML(with_warnings(readSDML("a.sdml", validate = TRUE))$value, "b.sdml")
  expect_no_match(
    octave(values, "assert_same(readsdml('b.sdml'), [values {intmin('int64'), intmax('uint64'), intmax('int64')}]);"),
    "warning"
  )
})

test_that("R's types have their counterparts", {
  in_scratch()
  writeSDML(
    file = "a.sdml",
    list(
      date = .Date(c(0, NA)),
      time = .POSIXct(43200, "UTC"),
      raw = as.raw(7),
      null = NULL,
      factor = factor(c("", "b")),
      big = structure(from_bits("0020000000000001"), class = "integer64"),
      frame = data.frame(s = "a", n = 1L)
    )
  )
  expect_no_match(
    regexp = "warning",
    octave(
      "x = readsdml('a.sdml');",
      "assert(x.date, [datenum(1970, 1, 1); NA]); assert(x.time, datenum(1970, 1, 1, 12, 0, 0));",
      "assert(x.raw, uint8(7)); assert(x.null, []); assert(x.factor, {''; 'b'});",
      "assert(x.big == int64(2)^53 + 1); assert(x.frame, struct('s', {{'a'}}, 'n', int32(1)));"
    )
  )
})

test_that("NA needs a conversion where Octave cannot hold it, and a conversion warns once", {
  in_scratch()
  writeSDML(list(i = c(1L, NA), l = c(TRUE, NA), s = c("a", NA)), "a.sdml")
  said <- octave(
    "disp(refusal(@() readsdml('a.sdml'))); disp(refusal(@() readsdml('a.sdml', 'NA', -1)));",
    "assert(readsdml('a.sdml', 'NA', {-1, '?'}), struct('i', int32([1; -1]), 'l', [1; -1], 's', {{'a'; '?'}}));"
  )
  expect_match(
    said,
    "^sdml:error a.sdml, line \\d+, in \\$i: an array of class int32 cannot hold 1 NA value",
    all = FALSE
  )
  expect_match(said, "^sdml:error .*in \\$s: strings cannot hold", all = FALSE)
  expect_identical(
    grep("^warning: a", said, value = TRUE),
    "warning: a.sdml: converted 3 NA values to -1 or \"?\"; see $i, $l, $s"
  )
  hint <- sub(".*such as ", "", grep("such as", said, value = TRUE)[1])
  octave(sprintf("x = readsdml('a.sdml', %s); assert(x.i, [1; NaN]);", hint))
})

test_that("what either side cannot hold is named", {
  in_scratch()
  writeSDML(mtcars, "rows.sdml")
  writeSDML(list(f = quote(g(x))), "call.sdml")
  said <- paste(
    collapse = "\n",
    octave(
      "readsdml('rows.sdml'); disp(refusal(@() readsdml('call.sdml'))); disp(refusal(@() readsdml('none%s')));",
      "disp(refusal(@() writesdml(struct('f', @sin), 'rows.sdml'))); disp(refusal(@() writesdml(speye(2), 'x')));",
      "disp(refusal(@() writesdml(1, 'x', 'COLOUR', 1)));"
    )
  )
  for (part in c(
    "here: row.names",
    "$f: an R call",
    "none%s: cannot open",
    "$f: cannot store a value of class function_handle",
    "sparse",
    "'COLOUR'"
  )) {
    expect_match(said, part, fixed = TRUE)
  }
  expect_identical(readSDML("rows.sdml"), mtcars)
})

test_that("select, rows and element read past what Octave cannot hold", {
  in_scratch()
  writeSDML(list(formula = y ~ x, data = iris), "a.sdml")
  octave(
    "x = readsdml('a.sdml', 'SELECT', 'data'); assert(fieldnames(x), {'data'});",
    "[x, ~, a] = readsdml('a.sdml', 'ELEMENT', 2, 'SELECT', {'Species', 1}, 'ROWS', [150 1]);",
    "assert(x.Species, {'virginica'; 'setosa'}); assert(a.('row.names'), int32([150; 1]));",
    "assert(refusal(@() readsdml('a.sdml', 'ROWS', 0)), 'sdml:error ROWS must be row numbers');"
  )
})

test_that("a table, a factor and a date can be made in Octave", {
  in_scratch()
  said <- octave(
    "x = struct('arm', {{'b'; 'a'}}, 'day', datenum(2024, 1, [5; 6]));",
    "items = struct('arm', struct('class', 'factor'), 'day', struct('class', 'Date'));",
    "writesdml(x, 'a.sdml', 'ATTRIBUTES', struct('class', 'data.frame', 'items', items));",
    "x.day(3) = 0; disp(refusal(@() writesdml(x, 'a.sdml', 'ATTRIBUTES', struct('class', 'data.frame'))));",
    "disp(refusal(@() writesdml({'z'}, 'a.sdml', 'ATTRIBUTES', struct('class', 'factor', 'levels', {{'a', 'b'}}))));"
  )
  expect_identical(readSDML("a.sdml"), data.frame(arm = factor(c("b", "a")), day = as.Date("2024-01-05") + 0:1))
  expect_match(paste(said, collapse = " "), "\"day\" has 3 rows.*\"z\" is not one of the factor's levels")
})

test_that("a name that is too long for MATLAB does not become a field", {
  in_scratch()
  skip_if(!nzchar(Sys.getenv("SDML_OCTAVE_DIR")), "the Octave functions are not built")
  file.copy(list.files(Sys.getenv("SDML_OCTAVE_DIR"), full.names = TRUE), ".", recursive = TRUE)
  writeLines("function answer = sdml_is_octave(), answer = false; end", "private/sdml_is_octave.m")
  writeSDML(stats::setNames(list(1), strrep("n", 64)), "a.sdml")
  expect_match(octave("assert(readsdml('a.sdml'), {1});", folder = "."), "over the 63 characters", all = FALSE)
})

test_that("SOURCE_DATE_EPOCH gives the default date in Octave too", {
  in_scratch()
  withr::local_envvar(SOURCE_DATE_EPOCH = "1767311999", TZ = "Asia/Tokyo")
  said <- octave(
    "writesdml(1, 'x.sdml');",
    "setenv('SOURCE_DATE_EPOCH', '1e9'); disp(refusal(@() writesdml(1, 'x.sdml')))"
  )
  expect_identical(inspectSDML("x.sdml")$description$date, "2026-01-01T23:59:59+00:00")
  expect_match(said, "sdml:error SOURCE_DATE_EPOCH must be", all = FALSE)
})
