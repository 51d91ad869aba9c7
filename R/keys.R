# The keys of signatures, and the two spellings of an ECDSA signature.

# A path is read as a key file. To verify, a private key or a certificate gives its public key.
checked_key <- function(key, is_private) {
  if (is_string(key) && file.exists(key)) {
    key <- key_in_file(key, is_private)
  }
  if (!is_private && inherits(key, c("key", "cert"))) {
    key <- key$pubkey
  }
  if (!inherits(key, if (is_private) "key" else "pubkey")) {
    abort("`key` must be a ", if (is_private) "private" else "public", " key from the package openssl, or its file")
  }
  if (!key$type %in% names(signature_methods)) {
    abort("`key` is of type ", key$type, ", which is not supported: use RSA or ECDSA")
  }
  key
}

key_in_file <- function(path, is_private) {
  # openssl would fetch a path that looks like a URL.
  read <- if (is_private) openssl::read_key else openssl::read_pubkey
  as_sdml_error(read(normalizePath(path)), "cannot read the key", path)
}

# XML Signature has the two numbers side by side at a fixed width, where OpenSSL has DER.
ecdsa_width <- function(key) ceiling(as.numeric(sub("P-", "", key$data$curve, fixed = TRUE)) / 8)

ecdsa_as_pair <- function(der, key) {
  width <- ecdsa_width(key)
  padded <- function(number) utils::tail(c(raw(width), unclass(number)), width)
  unlist(lapply(openssl::ecdsa_parse(der), padded), use.names = FALSE)
}

ecdsa_from_pair <- function(pair, key) {
  width <- ecdsa_width(key)
  stopifnot(length(pair) == 2 * width)
  openssl::ecdsa_write(openssl::bignum(pair[seq_len(width)]), openssl::bignum(pair[-seq_len(width)]))
}
