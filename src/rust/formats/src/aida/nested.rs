//! How a cloud or a tuple reads and writes the objects inside it.

use sdml::Result;
use sdml::error::Problem;
use sdml::tree::Node;

use super::quota::BinQuota;
use crate::document::Document;
use crate::markup::Markup;
use crate::view::View;

pub type ReadObject = fn(&mut Document<'_>, &mut BinQuota) -> Result<Option<(String, Node)>>;

pub type WriteObject = fn(&mut Markup, &View<'_>, &mut Vec<Problem>) -> Result<()>;
