# What SPSS, Stata and SAS can hold. haven checks little of it, and reads back some files that
# other programs cannot.

# In bytes, apart from Stata's `name`, `label` and `title`, which are in characters.
haven_limits <- list(
  SPSS = list(name = 64, string = 32767, label = 256, title = 64, value_label = 120, columns = Inf),
  Stata = list(name = 32, string = 2e9, label = 80, title = 80, value_label = 32000, columns = 32767),
  SAS = list(name = 32, string = 32767, label = 256, title = 40, value_label = 0, columns = 9999),
  SAS5 = list(name = 8, string = 200, label = 40, title = 40, value_label = 0, columns = 9999)
)
haven_limits <- Map(c, haven_limits, program = c("SPSS", "Stata", "SAS", "version 5 of SAS transport"))

reserved_names <- c(
  SPSS = "(?i)^(all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with)$",
  Stata = "^(_(all|b|coef|cons|n|N|pi|pred|rc|se|skip)|byte|double|float|if|in|int|long|str[0-9]+|strL|using|with)$",
  SAS = "(?i)^(_n_|_error_|_numeric_|_character_|_all_)$"
)

is_ascii <- function(text) !grepl("[^\\x01-\\x7f]", text, perl = TRUE, useBytes = TRUE)

# Valid UTF-8, with a stray byte spelt as <ff>.
valid_text <- function(text) {
  if (all(is_ascii(text))) {
    return(text)
  }
  text <- convert_to_utf8(text)
  is_stray <- !validUTF8(text) | Encoding(text) == "bytes"
  text[is_stray] <- iconv(text[is_stray], "UTF-8", "UTF-8", sub = "byte")
  `Encoding<-`(text, "UTF-8")
}

# Cut between characters, which the programs' own writers do not.
fitted_text <- function(text, most, unit = "bytes") {
  text <- substr(valid_text(text), 1, most)
  while (any(is_long <- nchar(text, unit, keepNA = FALSE) > most)) {
    text[is_long] <- substr(text[is_long], 1, nchar(text[is_long]) - 1)
  }
  text
}

legal_names <- function(names, program, limits) {
  own <- valid_text(replace(as.character(names), is.na(names), ""))
  illegal <- c(SPSS = "[^\\p{L}0-9_.@#$]", Stata = "[^\\p{L}0-9_]", SAS = "[^A-Za-z0-9_]")[[program]]
  first <- if (program == "SPSS") "^[\\p{L}@]" else "^[\\p{L}_]"
  fit <- function(name, suffix = "") {
    most <- limits$name - nchar(suffix)
    paste0(sub("[.]$", "_", fitted_text(name, most, if (program == "Stata") "chars" else "bytes")), suffix)
  }
  legal <- gsub(illegal, "_", own, perl = TRUE)
  needs_prefix <- !grepl(first, legal, perl = TRUE) | grepl(reserved_names[[program]], legal, perl = TRUE)
  legal <- fit(paste0(ifelse(needs_prefix, "v", ""), legal))[seq_along(own)]

  # A name that was legal already has the first claim.
  key <- if (program == "Stata") identity else tolower
  claims <- order(legal != own)
  for (at in claims[duplicated(key(legal[claims]))]) {
    number <- 2
    while (key(fit(legal[at], paste0("_", number))) %in% key(legal)) number <- number + 1
    legal[at] <- fit(legal[at], paste0("_", number))
  }
  legal
}

warn_of_new_names <- function(old, new, program, file) {
  is_new <- is.na(old) | old != new
  if (any(is_new)) {
    changes <- paste(quoted(old[is_new]), "to", quoted(new[is_new]))
    warn("changed the names that ", program, " does not allow: ", listed(changes, 50), file = file)
  }
}

stored_widths <- function(table) {
  vapply(table, function(column) if (is.character(column)) string_width(column, attr(column, "width")) else 0, 0)
}

# The columns that must give up a width of over 255 bytes, which their values do not need.
needlessly_wide <- function(table) {
  widths <- stored_widths(table)
  if (length(segment_clash(names(table), widths)) > 0) {
    Filter(function(at) string_width(table[[at]]) <= 255, which(widths > 255))
  }
}

require_sound_strings <- function(table, own_names, limits, file) {
  program <- limits$program
  if (length(table) == 0 || length(table) > limits$columns) {
    abort(program, " cannot hold a table with ", counted(length(table), "column"), file = file)
  }
  widths <- stored_widths(table)
  for (at in which(widths > limits$string)) {
    sizes <- counted(c(widths[at], limits$string), "byte")
    abort("the column ", quoted(own_names[at]), " has a string of ", sizes[1], ", and ", program,
          " holds ", sizes[2], file = file)
  }
  clash <- if (program == "SPSS") segment_clash(names(table), widths)
  if (length(clash) > 0) {
    abort(
      "the columns ", paste(quoted(own_names[clash]), collapse = " and "), " would be garbled: ",
      "a column with a string of over 255 bytes needs a name whose first five letters no other has",
      file = file
    )
  }
}

# SPSS stores a long string as several variables. haven names them after the first five letters of
# its short name, and does not check that those names are free.
segment_clash <- function(names, widths) {
  short <- toupper(substr(names, 1, 8))
  is_numbered <- duplicated(short) | grepl("[^ -~]", short, perl = TRUE)
  short[is_numbered] <- paste0("V", which(is_numbered), "_A")
  extra <- ifelse(widths > 255, pmin(ceiling(widths / 252) - 1, 36), 0)
  owned <- Map(short, extra, f = function(name, count) {
    unique(c(name, paste0(substr(name, 1, 5), c(1:9, LETTERS, 0))[seq_len(count)]))
  })
  all <- unlist(owned, use.names = FALSE)
  rep(seq_along(owned), lengths(owned))[all %in% all[anyDuplicated(all)]][seq_len(2 * (anyDuplicated(all) > 0))]
}
