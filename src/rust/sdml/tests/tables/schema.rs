//! What a table's start and its outline say, without its values.

use sdml::input::{Origin, Source};
use sdml::mapping::{Key, Options};
use sdml::table::Schema;

use crate::support::{self, Folder};

fn numbers(values: &str) -> String {
    let size = values.split(' ').count();
    format!(
        "<array><dimension><dim size='{size}'/></dimension><type><numeric/></type>\
         <textdata>{values}</textdata></array>"
    )
}

fn list(size: usize, names: &str, properties: &str, items: &str) -> String {
    format!(
        "<list><dimension><dim size='{size}'>{names}</dim></dimension>{properties}\
         <listdata>{items}</listdata></list>"
    )
}

/// As another program writes one: with no row names.
fn table(first: &str, second: &str) -> String {
    let class = "<array><dimension><dim size='1'/></dimension><type><character/></type>\
                 <data><e>data.frame</e></data></array>";
    let properties = format!("<properties>{}</properties>", list(1, "<e>class</e>", "", class));
    list(2, "<e>a</e><e>b</e>", &properties, &format!("{first}{second}"))
}

fn document(dataset: &str) -> String {
    format!("<StatDataML><dataset>{dataset}</dataset></StatDataML>")
}

#[test]
fn values_and_cells_are_passed_over() {
    let deep = (0..1000).fold(numbers("1"), |inner, _| list(1, "", "", &inner));
    let cells = list(3, "", "", &format!("{deep}<empty/><empty/>"));
    let text = document(&list(1, "<e>inner</e>", "", &table(&cells, &numbers("no such numbers"))));
    let (source, mut options) = (Source::bytes(text.as_bytes()), Options::default());
    assert!(Schema::read(&source, &options).unwrap().0.is_none());
    assert_eq!(Schema::read_heading(&source, &options).unwrap().rows, None);

    options.selection.element = vec![Key::Name("inner".into())];
    let schema = Schema::read(&source, &options).unwrap().0.unwrap();
    assert_eq!((schema.row_count(), schema.names().get_str(1)), (3, Some("b")));
    assert!(schema.prototype().items().iter().all(|column| column.rows() == 0));
    let heading = Schema::read_heading(&source, &options).unwrap();
    assert_eq!((heading.rows, &heading.names), (Some(3), schema.names()));
}

#[test]
fn a_heading_needs_only_the_start_of_the_file() {
    let text = "<StatDataML><dataset><array><dimension><dim size='5'/><dim size='1'><e>a</e></dim>\
                </dimension><type><numeric/></type><textdata>1 2";
    let heading = Schema::read_heading(&Source::bytes(text.as_bytes()), &Options::default());
    let heading = heading.unwrap();
    assert_eq!((heading.rows, heading.names.get_str(0)), (Some(5), Some("a")));
}

#[test]
fn no_part_is_opened() {
    let folder = Folder::new();
    let file = folder.grown("t.sdml", &[support::numbers(0..3), support::numbers(3..8)]);
    std::fs::remove_dir_all(support::folder_of_parts(&file)).unwrap();
    let (source, options) = (Source::new(Origin::File(&file)), Options::default());
    let schema = Schema::read(&source, &options).unwrap().0.unwrap();
    assert_eq!((schema.row_count(), schema.prototype().attribute("parts")), (8, None));
    assert_eq!(Schema::read_heading(&source, &options).unwrap().rows, Some(8));
}
