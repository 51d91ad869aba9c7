#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sdml_fuzz::workbook(bytes));
