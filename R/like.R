# Gives columns the labels, codes, units and formats that edits have taken from them.

described_like <- function(x, like) {
  if (is_string(like)) {
    like <- table_heading(like)
  }
  if (!is.data.frame(x) || !is.data.frame(like)) {
    abort("with `like`, `x` must be a data frame, and `like` must be one or a file that holds one")
  }
  # As lists, so that no method of their classes takes part.
  columns <- unclass(x)
  models <- unclass(like)[match(names(x), names(like))]
  for (at in which(vapply(columns, typeof, "") == vapply(models, typeof, "") & vapply(columns, is.atomic, NA))) {
    columns[[at]] <- column_described_like(columns[[at]], models[[at]])
  }
  `oldClass<-`(columns, oldClass(x))
}

column_described_like <- function(column, model) {
  given <- attributes(model)
  equal <- Filter(function(name) identical(attr(column, name, exact = TRUE), given[[name]]), names(given))
  lent <- run_native(lent_attributes, list(x = column, like = model, equal = as.character(equal)), NULL)
  for (at in seq_along(lent$names)) {
    attr(column, lent$names[at]) <- given[[lent$from[at]]]
  }
  column
}

# The table in a file, perhaps without its rows.
table_heading <- function(file) {
  if (stated_format(file) %in% names(haven_formats)) {
    return(with_factors(read_with_haven(file, stated_format(file))))
  }
  # What a part of a table loses does not matter to its columns.
  suppressWarnings(read_document(file, selection(NULL, integer(), NULL))$dataset, classes = "sdml_warning")
}
