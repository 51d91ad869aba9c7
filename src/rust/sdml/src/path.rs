//! Names a place in an object the way R users would reach it: `$wave2[[3]]@units`.

/// One step from a node to something inside it.
#[derive(Clone, Copy, Debug)]
pub enum Step<'a> {
    /// To an item of a list.
    Item {
        /// Counted from 0.
        index: usize,
        /// Its name, if it has one.
        name: Option<&'a [u8]>,
    },
    /// To a property.
    Property {
        /// Counted from 0.
        index: usize,
        /// Its name, if it has one.
        name: Option<&'a [u8]>,
    },
}

impl Step<'_> {
    fn render(&self) -> String {
        let (mark, unnamed, index, name) = match *self {
            Self::Item { index, name } => ("$", "", index, name),
            Self::Property { index, name } => ("@", "@", index, name),
        };
        let Some(name) = name.filter(|name| !name.is_empty()) else {
            return format!("{unnamed}[[{}]]", index + 1);
        };
        let name = String::from_utf8_lossy(name);
        let is_bare = name.starts_with(|first: char| first.is_alphabetic() || first == '.')
            && name.chars().all(|c| c.is_alphanumeric() || c == '.' || c == '_');
        if is_bare {
            return format!("{mark}{name}");
        }
        let printable = name.replace(char::is_control, "?");
        format!("{mark}`{}`", printable.replace('\\', "\\\\").replace('`', "\\`"))
    }
}

/// The whole path; a very deep one loses its middle.
pub fn render<'a>(steps: impl Iterator<Item = Step<'a>>) -> String {
    const KEPT_AT_EACH_END: usize = 12;
    let steps: Vec<Step<'a>> = steps.collect();
    let join = |steps: &[Step<'a>]| steps.iter().map(Step::render).collect::<String>();
    if steps.len() <= 3 * KEPT_AT_EACH_END {
        return join(&steps);
    }
    let tail = steps.len() - KEPT_AT_EACH_END;
    format!("{}...{}", join(&steps[..KEPT_AT_EACH_END]), join(&steps[tail..]))
}
