# Turns the blocks of a query's result into columns. The blocks wait on disk until all have shown their types.

# Calls `add` with each block of the finished table, and gives what its columns have lost.
each_result_block <- function(conn, dialect, statement, params, size, folder, add) {
  sets <- dialect$param_sets(params)
  query <- exact_query(conn, dialect, statement, sets[[1]])
  files <- character()
  widths <- 0
  for (set in sets) {
    dialect$fetch(conn, dialect, query, set, size, function(block) {
      widths <<- pmax(widths, block_widths(block, query))
      files <<- c(files, file.path(folder, length(files)))
      saveRDS(block, files[length(files)], compress = FALSE)
    })
  }
  losses <- list()
  for (file in files) {
    block <- finished_block(readRDS(file), dialect, query, widths)
    unlink(file)
    add(block$table)
    losses <- united_losses(losses, block$losses)
  }
  losses
}

united_losses <- function(earlier, later) {
  lapply(if (length(earlier) > 0) Map(c, earlier, later) else later, function(texts) texts[!duplicated(texts)])
}

# The types that hold whole numbers, from the narrowest. A rule may name one as its way to `read`.
whole_types <- c("integer", "double", "integer64", "character")

# For each column: 0 if the driver has seen no type, and else the first of the `whole_types` that holds its values.
block_widths <- function(block, query) {
  width <- function(values, rule) {
    if (is.character(rule$read)) whole_width(values) else as.integer(!is.logical(values))
  }
  if (is.null(query$rules) || nrow(block) == 0) 0 else unlist(Map(width, block[seq_along(query$rules)], query$rules))
}

whole_width <- function(values) {
  sizes <- abs(as.numeric(values))
  largest <- max(sizes, 0, na.rm = TRUE)
  # The least 64-bit integer is bit64's NA.
  fits_integer64 <- function() {
    digits <- sub("-", "", values[which(sizes >= 2^63)], fixed = TRUE)
    all(nchar(digits) == 19 & substr(digits, 1, 10) == "9223372036" & as.numeric(substring(digits, 11)) <= 854775807)
  }
  if (largest < 2^31) 1 else if (largest < 2^53) 2 else if (fits_integer64()) 3 else 4
}

finished_block <- function(block, dialect, query, widths) {
  if (is.null(query$rules)) {
    return(list(table = block, losses = lapply(block, dialect$undescribed_losses)))
  }
  count <- length(query$rules)
  checks <- lapply(query$rules, `[[`, "checks")
  # RPostgreSQL gives no columns where there are no rows.
  fields <- if (length(block) > 0) unname(as.list(block)) else rep(list(logical()), count + sum(lengths(checks)))
  holds <- vapply(fields[-seq_len(count)], function(answers) any(answers > 0, na.rm = TRUE), NA)
  holds <- split(holds, factor(rep(seq_len(count), lengths(checks)), seq_len(count)))
  column <- function(values, rule, width, model) {
    if (width == 0 && is.logical(values) && !is.null(model)) {
      values <- model[rep(NA_integer_, length(values))]
    }
    if (is.character(rule$read)) whole_numbers(values, rule$read, width) else rule$read(values)
  }
  models <- if (is.null(query$models)) list(NULL) else query$models
  columns <- Map(column, fields[seq_len(count)], query$rules, widths, models)
  losses_of <- function(values, checks, holds) c(values = c(attr(values, "loss"), names(checks)[holds]))
  list(
    table = as_table(lapply(columns, `attr<-`, "loss", NULL), query$names, nrow(block)),
    losses = stats::setNames(Map(losses_of, columns, checks, holds), query$names)
  )
}

# With no word on its types, a driver's doubles may be 64-bit integers or decimals.
undescribed_losses <- function(values) {
  is_large <- is.double(values) && !is.object(values) && any(is.finite(values) & abs(values) >= 2^53)
  c(values = if (is_large) "any digits that the driver rounded past 2^53")
}

# `values` are text, or doubles that are exact. They get the `usual` type, unless one needs a wider.
whole_numbers <- function(values, usual, width) {
  type <- whole_types[max(width, match(usual, whole_types))]
  if (type == "integer64") {
    require_package("bit64", "a column of 64-bit integers")
  }
  switch(
    type,
    integer = as.integer(values),
    double = as.numeric(values),
    integer64 = bit64::as.integer64(as.character(values)),
    character = structure(as.character(values), loss = "the type of the integers past 64 bits (they are text)")
  )
}

decimal_numbers <- function(texts) {
  parsed <- run_native(parse_decimals, list(texts = as.character(texts)), NULL)
  structure(parsed$values, loss = if (parsed$rounded > 0) "the last digits (cast to text to keep them)")
}
