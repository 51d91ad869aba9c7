//! Statistics by name. Those that 3.3 has no attribute for travel as annotations.

use sdml::Result;
use sdml::tree::Node;

use super::annotations::Annotations;
use super::bins::{AXES, Bins, ENTRIES, HEIGHT};
use super::numbers::{number, required_number};
use crate::document::{self, Document};
use crate::markup::Markup;
use crate::value;
use crate::view::View;

const ANNOTATION_PREFIX: &str = "Statistic:";
const TOTALS: [(&str, &str); 2] =
    [("entries", "Entries"), ("equivalentBinEntries", "EquivalentBinEntries")];
const MOMENTS: [&str; 3] = ["mean", "rms", "skewness"];

/// The proposal's names for the [`MOMENTS`] along an axis.
fn moment_names(axis: usize, rank: usize) -> [String; 3] {
    let suffixed = |name: &str| format!("{name}{}", AXES[axis].to_uppercase());
    if rank == 1 {
        ["Mean", "RMS", "Skewness"].map(str::to_owned)
    } else {
        ["Mean", "Rms", "Skewness"].map(suffixed)
    }
}

fn standard_names(rank: usize) -> Vec<String> {
    let moments = (0..rank).flat_map(|axis| moment_names(axis, rank));
    TOTALS.map(|(_, name)| name.to_owned()).into_iter().chain(moments).collect()
}

#[derive(Default)]
pub struct Statistics(pub Vec<(String, f64)>);

impl Statistics {
    fn get(&self, name: &str) -> Option<f64> {
        self.0.iter().find(|(own, _)| own == name).map(|&(_, value)| value)
    }

    /// Reads `<statistics>` in either form.
    pub fn read(&mut self, document: &mut Document<'_>, rank: usize) -> Result<()> {
        for (attribute, name) in TOTALS {
            self.0.extend(document.number(attribute)?.map(|value| (name.to_owned(), value)));
        }
        let mut seen = 0;
        document.each("statistic", |statistic| {
            if let Some(name) = statistic.owned("name") {
                self.0.push((name, statistic.required_number("value")?));
                return Ok(());
            }
            let stated =
                AXES.iter().position(|&axis| statistic.attribute("direction") == Some(axis));
            let axis = stated.unwrap_or(seen).min(AXES.len() - 1);
            seen += 1;
            // A profile may give statistics for the value as well, as one more direction.
            let names = moment_names(axis, if axis < rank { rank } else { AXES.len() });
            for (attribute, name) in MOMENTS.into_iter().zip(names) {
                self.0.extend(statistic.number(attribute)?.map(|value| (name, value)));
            }
            Ok(())
        })
    }

    pub fn take_annotations(&mut self, annotations: &mut Annotations) {
        annotations.0.retain(|(key, value, _)| {
            let found = key.strip_prefix(ANNOTATION_PREFIX).zip(document::number(value, "").ok());
            self.0.extend(found.map(|(name, value)| (name.to_owned(), value)));
            found.is_none()
        });
    }

    /// Keeps the first of each name, and gives a name that was repeated.
    pub fn drop_repeats(&mut self) -> Option<String> {
        let (mut seen, mut repeated) = (foldhash::HashSet::default(), None);
        self.0.retain(|(name, _)| {
            let is_first = seen.insert(name.clone());
            if !is_first {
                repeated = Some(name.clone());
            }
            is_first
        });
        repeated
    }

    /// Works out from the bins those that 3.3 requires and that are absent.
    pub fn complete(&mut self, bins: &Bins) {
        let rank = bins.edges.len();
        if self.get("Entries").is_none() {
            let total: f64 = bins.values(ENTRIES).iter().sum();
            self.0.push((
                "Entries".into(),
                if total.is_nan() { bins.values(HEIGHT).iter().sum() } else { total },
            ));
        }
        for axis in 0..rank {
            let [mean, rms, _] = moment_names(axis, rank);
            if self.get(&mean).is_none() || self.get(&rms).is_none() {
                let absent = [mean, rms]
                    .into_iter()
                    .zip(moments(bins, axis))
                    .filter(|(name, _)| self.get(name).is_none());
                self.0.extend(absent.collect::<Vec<_>>());
            }
        }
        let standard = standard_names(rank);
        self.0.sort_by_key(|(name, _)| {
            standard.iter().position(|known| known == name).unwrap_or(usize::MAX)
        });
    }

    pub fn into_node(self) -> Node {
        let (names, values): (Vec<String>, Vec<f64>) = self.0.into_iter().unzip();
        value::with_names(value::reals(values), names)
    }

    pub fn of_object(object: &View<'_>) -> Result<Self> {
        let view = object.get("statistics");
        let name = |index: usize| {
            view.node.shape.name_of(index).map(|name| String::from_utf8_lossy(name).into_owned())
        };
        let named = |(index, value)| {
            Ok((name(index).ok_or_else(|| view.error("it must have names"))?, value))
        };
        view.reals()?.into_iter().enumerate().map(named).collect::<Result<_>>().map(Self)
    }

    pub fn write(&self, markup: &mut Markup, rank: usize) -> Result<()> {
        let (entries, equivalent) =
            (self.get(TOTALS[0].1).map(required_number), self.get(TOTALS[1].1).and_then(number));
        markup.element(
            "statistics",
            &[(TOTALS[0].0, entries.as_deref()), (TOTALS[1].0, equivalent.as_deref())],
            |markup| {
                (0..rank).try_for_each(|axis| {
                    let texts =
                        moment_names(axis, rank).map(|name| self.get(&name).map(required_number));
                    let mut attributes = vec![("direction", Some(AXES[axis]))];
                    attributes.extend(MOMENTS.into_iter().zip(texts.iter().map(Option::as_deref)));
                    markup.empty("statistic", &attributes)
                })
            },
        )
    }
}

/// The mean and the spread of the bins' centres along an axis.
fn moments(bins: &Bins, axis: usize) -> [f64; 2] {
    let edges = &bins.edges[axis];
    let (stride, size) = (bins.sizes()[..axis].iter().product::<usize>(), edges.len() - 1);
    let weighted_mean = |of: &dyn Fn(f64) -> f64| {
        let term = |(index, height): (usize, &f64)| {
            let at = index / stride % size;
            height * of((edges[at] + edges[at + 1]) / 2.0)
        };
        bins.values(HEIGHT).iter().enumerate().map(term).sum::<f64>()
            / bins.values(HEIGHT).iter().sum::<f64>()
    };
    let mean = weighted_mean(&|centre| centre);
    [mean, weighted_mean(&|centre| (centre - mean).powi(2)).sqrt()]
        .map(|value| if value.is_nan() { f64::NAN } else { value })
}

pub fn as_annotations(object: &View<'_>, rank: usize) -> Result<Vec<(String, String)>> {
    let standard = standard_names(rank);
    let others =
        Statistics::of_object(object)?.0.into_iter().filter(|(name, _)| !standard.contains(name));
    Ok(others
        .map(|(name, value)| (format!("{ANNOTATION_PREFIX}{name}"), required_number(value)))
        .collect())
}
