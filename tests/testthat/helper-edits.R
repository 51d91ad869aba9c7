# What a table says of each row: its label, its code and whether that counts as missing.
row_meanings <- function(column) {
  codes <- as.vector(unclass(column))
  labels <- attr(column, "labels", exact = TRUE)
  range <- c(attr(column, "na_range"), Inf, -Inf)
  is_missing <- codes %in% attr(column, "na_values") | (is.numeric(codes) & codes >= range[1] & codes <= range[2])
  paste(codes, names(labels)[match(codes, labels)], is_missing)
}

# Edits that a user might make to a table with the column `row`. None changes what a row means.
ordinary_edits <- function() {
  on_factor <- function(change) {
    function(x) {
      factors <- names(Filter(is.factor, x))
      for (name in factors[stats::runif(length(factors)) < 0.7]) x[[name]] <- change(x[[name]])
      x
    }
  }
  some_rows <- function(x) sample(nrow(x), max(1, stats::rbinom(1, nrow(x), 0.8)))
  list(
    sort = function(x) x[order(stats::runif(nrow(x))), ],
    filter = function(x) dplyr::slice(x, !!sort(some_rows(x))),
    arrange = function(x) dplyr::arrange(x, dplyr::desc(row)),
    reorder_columns = function(x) x[sample(ncol(x))],
    drop_column = function(x) if (ncol(x) > 3) x[-sample(which(names(x) != "row"), 1)] else x,
    data_table = function(x) {
      tibble::as_tibble(data.table::setorderv(data.table::as.data.table(x), "row"))
    },
    reverse = on_factor(forcats::fct_rev),
    shuffle = on_factor(forcats::fct_shuffle),
    by_frequency = on_factor(forcats::fct_infreq),
    drop_levels = on_factor(forcats::fct_drop),
    add_level = on_factor(function(f) forcats::fct_expand(f, paste("new", sample(1e6, 1))))
  )
}

# The columns whose rows changed their meaning in these many edits of an SPSS or Stata file, and any warnings.
edit_at_random <- function(file, steps, labelled = FALSE) {
  read <- if (endsWith(file, ".dta")) haven::read_dta else function(file) haven::read_sav(file, user_na = TRUE)
  stored <- suppressWarnings(convertSDML(file, tempfile(fileext = ".sdml"), labelled = labelled))
  x <- readSDML(stored)
  x$row <- seq_len(nrow(x))
  edits <- ordinary_edits()
  said <- character()
  for (edit in sample(edits, steps, replace = TRUE)) {
    said <- c(said, with_warnings(writeSDML(edit(x), stored))$warnings)
    x <- readSDML(stored)
  }
  before <- read(file)
  after <- read(suppressWarnings(convertSDML(stored, tempfile(fileext = sub(".*[.]", ".", file)))))
  coded <- intersect(names(Filter(haven::is.labelled, before)), names(after))
  is_changed <- function(name) {
    !identical(row_meanings(after[[name]]), row_meanings(before[[name]])[after$row]) ||
      !identical(attr(after[[name]], "label", TRUE), attr(before[[name]], "label", TRUE))
  }
  list(checked = length(coded), changed = Filter(is_changed, coded), said = said)
}
