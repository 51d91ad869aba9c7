//! The DataDictionary of PMML 3.0 to 4.4.

mod extension;
mod read;
mod taxonomy;
mod write;

pub use read::read;
pub use write::write;

const OPTYPES: [&str; 3] = ["continuous", "categorical", "ordinal"];
const PROPERTIES: [&str; 3] = ["valid", "invalid", "missing"];
const CLOSURES: [&str; 4] = ["closedClosed", "closedOpen", "openClosed", "openOpen"];
const DATA_TYPES: [&str; 17] = [
    "string",
    "integer",
    "float",
    "double",
    "boolean",
    "date",
    "time",
    "dateTime",
    "dateDaysSince[0]",
    "dateDaysSince[1960]",
    "dateDaysSince[1970]",
    "dateDaysSince[1980]",
    "timeSeconds",
    "dateTimeSecondsSince[0]",
    "dateTimeSecondsSince[1960]",
    "dateTimeSecondsSince[1970]",
    "dateTimeSecondsSince[1980]",
];
