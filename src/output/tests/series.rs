use std::path::Path;

use job::Fields;
use model::record::{Field, FieldMesh, Place};
use partition::Comm;
use store::{Directory, Durability};

use super::support::{fresh_directory, names_in, share_of};
use crate::{FieldSeries, SeriesIndex, write_snapshot};

const CELLS: i64 = 7;

/// Separate triangles at x = their region, with displacement = time × position and stress = region + component.
fn state(comm: &Comm, time: f64) -> (FieldMesh, [Field; 2]) {
    let regions = share_of(comm, 0..CELLS);
    let corners = |&region: &i64| [[0.0, 0.0], [0.5, 0.0], [0.0, 1.0]].map(|[x, y]| [region as f64 + x, y, 0.0]);
    let points: Vec<_> = regions.iter().flat_map(corners).collect();
    let connectivity = (comm.offset(points.len() as u64)..).take(points.len()).collect();
    let displacement = points.iter().flatten().map(|x| time * x).collect();
    let stress = regions.iter().flat_map(|region| (0..9).map(move |component| (region + component) as f64)).collect();
    let fields = [
        Field { name: "displacement", at: Place::Node, components: 3, values: displacement },
        Field { name: "stress", at: Place::Cell, components: 9, values: stress },
    ];
    (FieldMesh { dim: 2, nodes_per_cell: 3, points, connectivity, regions }, fields)
}

pub fn append(comm: &Comm, directory: &Directory, series: &mut FieldSeries, time: f64) {
    let (mesh, fields) = state(comm, time);
    series.append(comm, directory, &mesh, time, &fields).unwrap();
}

/// Follows the XDMF file as a viewer would, and checks each grid against [`state`]. No time counts as 1.
pub fn checked_times(directory: &Path, stem: &str) -> Vec<f64> {
    let text = std::fs::read_to_string(directory.join(format!("{stem}.xdmf"))).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let check = |grid: roxmltree::Node| {
        let read = |dataset: &str| {
            let suffix = format!(":/{dataset}");
            let mut items = grid.descendants().filter(|node| node.has_tag_name("DataItem"));
            let (item, file) = items.find_map(|node| Some((node, node.text()?.strip_suffix(&suffix)?))).unwrap();
            let dataset = hdf5::File::open(directory.join(file)).unwrap().dataset(dataset).unwrap();
            assert_eq!(item.attribute("Dimensions").unwrap(), format!("{} {}", dataset.shape()[0], dataset.shape()[1]));
            dataset.read_raw::<f64>().unwrap()
        };
        let time = grid.children().find_map(|node| node.attribute("Value")).map_or(1.0, |time| time.parse().unwrap());
        let [points, connectivity, region, stress] = ["points", "connectivity", "region", "stress"].map(read);
        assert_eq!(read("displacement"), points.iter().map(|x| time * x).collect::<Vec<_>>());
        assert_eq!(region.iter().sum::<f64>(), (0..CELLS).sum::<i64>() as f64);
        assert!(read("rank").is_sorted());
        for (cell, region) in region.into_iter().enumerate() {
            assert_eq!(points[3 * connectivity[3 * cell + 1] as usize], region + 0.5);
            assert_eq!(stress[9 * cell + 8], region + 8.0);
        }
        time
    };
    document.descendants().filter(|node| node.attribute("GridType") == Some("Uniform")).map(check).collect()
}

fn hdf5_files(directory: &Path) -> usize {
    names_in(directory).iter().filter(|name| name.ends_with(".h5")).count()
}

#[test]
fn each_mode_keeps_its_steps() {
    for (mode, times, files) in
        [(Fields::All, vec![1.0, 2.0, 3.0], 4), (Fields::Last, vec![3.0], 2), (Fields::None, vec![], 0)]
    {
        let (scratch, directory) = fresh_directory();
        let mut series = FieldSeries::new(mode, SeriesIndex::default());
        [1.0, 2.0, 3.0].into_iter().for_each(|time| append(&Comm::solo(), &directory, &mut series, time));
        assert_eq!(hdf5_files(scratch.path()), files);
        assert!(mode == Fields::None || checked_times(scratch.path(), "fields") == times);
    }
}

#[test]
fn a_long_series_is_whole() {
    let (scratch, directory) = fresh_directory();
    let mut series = FieldSeries::new(Fields::All, SeriesIndex::default());
    let times: Vec<_> = (1..=70).map(f64::from).collect();
    times.iter().for_each(|&time| append(&Comm::solo(), &directory, &mut series, time));
    assert_eq!(checked_times(scratch.path(), "fields"), times);
}

#[test]
fn resuming_drops_the_steps_after_the_checkpoint_and_those_that_are_gone() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    let mut series = FieldSeries::new(Fields::All, SeriesIndex::default());
    [1.0, 2.0].into_iter().for_each(|time| append(&comm, &directory, &mut series, time));
    let checkpointed = series.index();
    [3.0, 4.0].into_iter().for_each(|time| append(&comm, &directory, &mut series, time));
    std::fs::remove_file(scratch.path().join("fields-00001.h5")).unwrap();
    let _viewer = hdf5::File::open(scratch.path().join("fields-00003.h5")).unwrap();

    append(&comm, &directory, &mut FieldSeries::new(Fields::All, checkpointed), 5.0);
    assert_eq!(checked_times(scratch.path(), "fields"), [2.0, 5.0]);
    assert_eq!(hdf5_files(scratch.path()), 4);
}

#[test]
fn a_changed_mesh_is_written_and_a_repeated_time_replaced() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    let mut series = FieldSeries::new(Fields::All, SeriesIndex::default());
    let (mut other, fields) = state(&comm, 9.0);
    other.points.reverse();
    series.append(&comm, &directory, &other, 1.0, &fields).unwrap();
    append(&comm, &directory, &mut series, 1.0);
    assert_eq!(checked_times(scratch.path(), "fields"), [1.0]);
}

#[test]
fn a_snapshot_replaces_the_last_and_spares_the_store_of_its_name() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    directory.save(&comm, "bounds", &(), &[], &[], Durability::AtOnce).unwrap();
    for (mesh, fields) in [state(&comm, 2.0), state(&comm, 1.0)] {
        write_snapshot(&comm, &directory, "bounds", &mesh, &fields).unwrap();
    }
    assert_eq!(checked_times(scratch.path(), "bounds"), [1.0]);
    assert_eq!(hdf5_files(scratch.path()), 3);
}
