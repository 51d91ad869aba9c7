# Converts `x` to a file of each extension in turn, and gives the last file.
converted <- function(x, ...) {
  file <- tempfile(fileext = ".rds")
  saveRDS(x, file)
  Reduce(
    function(from, extension) convertSDML(from, tempfile(fileext = paste0(".", extension))),
    c(...),
    file
  )
}

by_way_of <- function(x, ...) readRDS(converted(x, ..., "rds"))

imported <- function(file, ...) readSDML(convertSDML(file, tempfile(fileext = ".sdml"), ...))

# Conversions in `code` take so many rows at a time.
with_block_rows <- function(rows, code) {
  assign("block_rows", rows, state)
  on.exit(rm("block_rows", envir = state))
  code
}

# Its last rows have what the first do not show: fractions, longer text, another level and a missing value.
random_table <- function(rows) {
  late <- seq_len(rows) > rows - 2
  data.frame(
    count = replace(sample(1000L, rows), rows, NA),
    score = round(stats::rnorm(rows, 0, 100), ifelse(late, 6, 0)),
    flag = ifelse(late, TRUE, NA),
    word = paste0(sample(c("tea", "a,b", "say \"no\""), rows, TRUE), strrep("!", late * 30)),
    arm = factor(ifelse(late, "late", sample(c("b", "a"), rows, TRUE)), c("b", "a", "late", "unused")),
    day = .Date(as.numeric(sample(20000, rows))),
    seen = .POSIXct(as.numeric(sample(2e9, rows)), "Asia/Tokyo")
  )
}
