# Fetches ranges of files from a web server, through curl. Rust says which ranges.

is_web_url <- function(file) is_string(file) && grepl("^https?://", file, ignore.case = TRUE, useBytes = TRUE)

# A password, or a token in the query, must not reach a log.
without_secrets <- function(text) {
  text <- gsub("(://)[^/?#[:space:]]*@", "\\1", text, useBytes = !all(validUTF8(text)))
  with_query <- "((https?|ftps?)://[^?#[:space:]'\"]*)[?#][^[:space:]'\"]*"
  gsub(with_query, "\\1", text, ignore.case = TRUE, useBytes = !all(validUTF8(text)))
}

# Calls `use` with the fields of a request that reads the URL.
with_server <- function(url, label, use) {
  folder <- temporary_file()
  dir.create(folder)
  key <- basename(folder)
  state[[key]] <- list(url = url, folder = folder, handle = curl::new_handle())
  on.exit({
    rm(list = key, envir = state)
    unlink(folder, recursive = TRUE)
  })
  name <- valid_text(curl::curl_unescape(sub(".*/", "", sub("[?#].*", "", url))))
  with_opened(list(server = key, name = name, temporary_folder = system_path(folder)), label, use)
}

# Rust calls this. `range` has the offsets of the first byte and of the one past the last, or is empty for the whole.
fetch_from_server <- function(key, uri, range) {
  server <- state[[key]]
  url <- sub("#.*", "", server$url)
  if (nzchar(uri)) {
    # The query may be what lets the caller read the folder.
    url <- paste0(sub("[^/]*$", "", sub("[?].*", "", url)), uri, sub("^[^?]*", "", url))
  }
  path <- tempfile(tmpdir = server$folder)
  reply <- with_retries(url, function() request_range(server$handle, url, range, path))
  if (reply$status_code %in% c(404, 410) && nzchar(uri)) {
    return(list())
  }
  headers <- curl::parse_headers_list(reply$headers)
  version <- valid_text(paste(c(headers[["etag"]], headers[["last-modified"]]), collapse = " "))
  if (reply$status_code == 200) {
    return(list(path = system_path(path), version = version))
  }
  if (!reply$status_code %in% c(206, if (length(range) > 0) 416)) {
    refuse_reply(paste("the server answered with the status", reply$status_code), url)
  }
  on.exit(unlink(path))
  stated <- stated_range(headers[["content-range"]])
  is_as_asked <- reply$status_code == 206 && length(range) > 0 &&
    isTRUE(stated[1] == range[1] && stated[2] < range[2] && file.size(path) == stated[2] - stated[1] + 1)
  if (is_as_asked) {
    return(list(bytes = readBin(path, "raw", file.size(path)), size = stated[3], version = version))
  }
  if (length(range) == 0) {
    refuse_reply("the server sent only a part of the file", url)
  }
  # The file is empty, or the server does not say how long it is.
  fetch_from_server(key, uri, numeric())
}

refuse_reply <- function(reason, url) stop(reason, " for ", without_secrets(url), call. = FALSE)

# The first byte, the last byte and the size in the header Content-Range.
stated_range <- function(header) {
  found <- regmatches(header, regexec("^bytes +([0-9]+)-([0-9]+)/([0-9]+)$", header, ignore.case = TRUE))
  as.numeric(unlist(found)[-1])
}

request_range <- function(handle, url, range, path) {
  # A range counts the bytes as they are sent, so they must not be compressed on the way.
  curl::handle_setheaders(handle, .list = c(
    list("Accept-Encoding" = "identity"),
    if (length(range) > 0) list(Range = sprintf("bytes=%.0f-%.0f", range[1], range[2] - 1))
  ))
  patience <- max(1, ceiling(time_limit()))
  curl::handle_setopt(handle, http_content_decoding = FALSE)
  curl::handle_setopt(handle, connecttimeout = patience, low_speed_time = patience, low_speed_limit = 1)
  curl::curl_fetch_disk(url, path, handle)
}

time_limit <- function() min(as.numeric(getOption("timeout", 60)), 86400)

# Tries again after a failure that may pass, for as long as the option `timeout` allows.
with_retries <- function(url, request) {
  deadline <- proc.time()[["elapsed"]] + time_limit()
  for (pause in c(0.1, 0.3, 1, 3, Inf)) {
    reply <- tryCatch(request(), error = identity)
    if (inherits(reply, "error")) {
      reason <- conditionMessage(reply)
      # That is how curl before 5.1 reports Ctrl-C.
      if (grepl("aborted by an application callback", reason, fixed = TRUE)) interrupt()
      is_retryable <- !grepl("resolve|certificate|URL using bad|Unsupported protocol|redirects", reason)
    } else {
      is_retryable <- reply$status_code %in% c(408, 429, 500:599)
      asked <- suppressWarnings(as.numeric(curl::parse_headers_list(reply$headers)[["retry-after"]]))
      pause <- max(pause, asked, na.rm = TRUE)
    }
    if (!is_retryable || proc.time()[["elapsed"]] + pause > deadline) {
      return(if (inherits(reply, "error")) refuse_reply(without_secrets(reason), url) else reply)
    }
    Sys.sleep(pause)
  }
}

interrupt <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}
