# The entry points of src/rust/src/lib.rs. Call them through run_native().

read_sdml <- function(request) .Call(wrap__read_sdml, request)
write_sdml <- function(request) .Call(wrap__write_sdml, request)
validate_sdml <- function(request) .Call(wrap__validate_sdml, request)
inspect_sdml <- function(request) .Call(wrap__inspect_sdml, request)
read_other_format <- function(request) .Call(wrap__read_other_format, request)
write_other_format <- function(request) .Call(wrap__write_other_format, request)
copy_file <- function(request) .Call(wrap__copy_file, request)
available_cores <- function() .Call(wrap__available_cores)
resume_jump <- function() .External(sdml_resume_jump)
