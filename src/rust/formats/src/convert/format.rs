//! The one table of formats. R and the command take their dispatch and their messages from it.

use sdml::compression::Compression;

/// Formats that the same code reads and writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Sdml,
    Csv,
    Excel,
    Gnumeric,
    /// A host has the reader and the writer, under this name.
    Hosted(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    /// In lower case, without its dot.
    pub extension: &'static str,
    /// What messages call such a file.
    pub name: &'static str,
    pub family: Family,
    pub is_writable: bool,
    /// Whether it holds no more than one table.
    pub is_one_table: bool,
}

const fn format(extension: &'static str, name: &'static str, family: Family) -> Format {
    Format { extension, name, family, is_writable: true, is_one_table: false }
}

const fn table(extension: &'static str, name: &'static str, family: Family) -> Format {
    Format { is_one_table: true, ..format(extension, name, family) }
}

const fn read_only(format: Format) -> Format {
    Format { is_writable: false, ..format }
}

pub const FORMATS: [Format; 23] = [
    format("sdml", "a StatDataML file", Family::Sdml),
    table("csv", "a CSV file", Family::Csv),
    table("tsv", "a TSV file", Family::Csv),
    table("txt", "a text file", Family::Csv),
    format("gnumeric", "a Gnumeric workbook", Family::Gnumeric),
    format("xlsx", "an Excel workbook", Family::Excel),
    read_only(format("xlsm", "an Excel workbook", Family::Excel)),
    read_only(format("xls", "an Excel workbook", Family::Excel)),
    read_only(format("ods", "an OpenDocument workbook", Family::Excel)),
    table("parquet", "a Parquet file", Family::Hosted("parquet")),
    table("pq", "a Parquet file", Family::Hosted("parquet")),
    table("sav", "an SPSS file", Family::Hosted("haven")),
    table("zsav", "an SPSS file", Family::Hosted("haven")),
    read_only(table("por", "an SPSS file", Family::Hosted("haven"))),
    table("dta", "a Stata file", Family::Hosted("haven")),
    table("xpt", "a SAS transport file", Family::Hosted("haven")),
    read_only(table("sas7bdat", "a SAS file", Family::Hosted("haven"))),
    format("rds", "an RDS file", Family::Hosted("rds")),
    read_only(format("rdata", "an R workspace", Family::Hosted("workspace"))),
    read_only(format("rda", "an R workspace", Family::Hosted("workspace"))),
    table("pmml", "a PMML file", Family::Hosted("pmml")),
    format("aida", "an AIDA file", Family::Hosted("aida")),
    format("tabsml", "a TabsML file", Family::Hosted("tabsml")),
];

impl Family {
    /// What hosts call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sdml => "sdml",
            Self::Csv => "csv",
            Self::Excel | Self::Gnumeric => "workbook",
            Self::Hosted(name) => name,
        }
    }
}

impl Format {
    pub fn with_extension(extension: &str) -> sdml::Result<Self> {
        let found = FORMATS.into_iter().find(|format| format.extension == extension);
        found.ok_or_else(|| sdml::Error::internal("an unknown format was asked for"))
    }

    /// How a file is compressed if its name says `stated`. Gnumeric's own files are always gzip.
    pub fn compression(self, stated: Compression) -> Compression {
        match (self.family, stated) {
            (Family::Gnumeric, Compression::None) => Compression::Gzip,
            _ => stated,
        }
    }
}
