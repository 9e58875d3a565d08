//! The numbers of a `DataItem`: inline, in an HDF5 file or in a binary file.

use std::fs;
use std::path::{Path, PathBuf};

use roxmltree::Node;

use super::reference::kind;
use crate::read::error::{Fault, MeshError};
use crate::read::faults::XdmfFault;
use crate::read::file::load;
use crate::read::limits::{MAX_COMPRESSION, most_numbers};
use crate::read::number;
use crate::read::scalar::{Scalar, from_text};
use crate::read::xml::{Xml, attribute, text};

/// Node numbers and tags are read as reals too, which hold them exactly: some programs store them so.
pub fn values<'a>(xml: &Xml<'a>, item: Node<'_, 'a>) -> Result<Vec<f64>, MeshError> {
    let item = xml.resolve(item)?;
    read(xml.file, item).map_err(|fault| xml.error(item, fault))
}

/// The number of values, if the item says.
pub fn claimed(item: Node) -> Option<u64> {
    let sizes = attribute(item, "Dimensions")?.split_ascii_whitespace();
    sizes.map(|size| number::unsigned(size.as_bytes())).try_fold(1_u64, |count, size| Some(count.saturating_mul(size?)))
}

/// The length of a row, if the item is a table.
pub fn columns(item: Node) -> Option<u64> {
    number::unsigned(attribute(item, "Dimensions")?.split_ascii_whitespace().skip(1).last()?.as_bytes())
}

/// As opposed to a function or a slice of other items.
pub fn is_plain(item: Node) -> bool {
    attribute(item, "ItemType").is_none_or(|kind| kind.eq_ignore_ascii_case("Uniform"))
}

fn read(file: &Path, item: Node) -> Result<Vec<f64>, Fault> {
    if !is_plain(item) {
        return Err(XdmfFault::Unsupported("ItemType", kind(item, "ItemType", "")).into());
    }
    let content = text(item);
    let content = content.trim();
    let values = match attribute(item, "Format").unwrap_or("XML").to_ascii_uppercase().as_str() {
        "XML" => from_text(content)?,
        "HDF" | "HDF5" => {
            let malformed = || Fault::unexpected("file.h5:/dataset", content.as_bytes());
            let colon = content.rfind(":/").or(content.rfind(':')).ok_or_else(malformed)?;
            hdf(&locate(file, &content[..colon]), &content[colon + 1..], claimed(item))?
        }
        "BINARY" => binary(&locate(file, content), item)?,
        other => return Err(XdmfFault::Unsupported("Format", other.to_owned()).into()),
    };
    check_count(claimed(item), values.len())?;
    Ok(values)
}

pub fn check_count(claimed: Option<u64>, found: usize) -> Result<(), XdmfFault> {
    claimed
        .filter(|&claimed| claimed != found as u64)
        .map_or(Ok(()), |claimed| Err(XdmfFault::Count { claimed, found }))
}

/// Some programs write the path as it was where they ran; the file is then beside the XDMF.
fn locate(xdmf: &Path, name: &str) -> PathBuf {
    let directory = xdmf.parent().unwrap_or(xdmf);
    let beside = directory.join(name.rsplit(['/', '\\']).next().unwrap_or(name));
    let as_written = directory.join(name);
    if !as_written.exists() && beside.exists() { beside } else { as_written }
}

fn unreadable(file: &Path, cause: impl ToString) -> XdmfFault {
    XdmfFault::HeavyData(file.to_owned(), cause.to_string())
}

fn hdf(file: &Path, name: &str, claimed: Option<u64>) -> Result<Vec<f64>, Fault> {
    let metadata = fs::metadata(file).map_err(|error| unreadable(file, error))?;
    if !metadata.is_file() {
        return Err(unreadable(file, "it is not a regular file").into());
    }
    let fail = |error: hdf5::Error| unreadable(file, format_args!("{name}: {error}"));
    // Without a lock, which a viewer may hold and a cluster's file system may lack.
    let opened = hdf5::File::with_options().with_fapl(|access| access.sec2().file_locking(false)).open(file);
    let dataset = opened.and_then(|opened| opened.dataset(name)).map_err(fail)?;
    let count = dataset.shape().iter().fold(1_u64, |count, &size| count.saturating_mul(size as u64));
    let bytes = count.saturating_mul(dataset.dtype().map_err(fail)?.size() as u64);
    if bytes > MAX_COMPRESSION.saturating_mul(dataset.storage_size().min(metadata.len()))
        || count > most_numbers(metadata.len())
    {
        return Err(Fault::Overclaimed { count, what: "values in HDF5" });
    }
    check_count(claimed, count as usize)?;
    Ok(dataset.read_raw().map_err(fail)?)
}

fn binary(file: &Path, item: Node) -> Result<Vec<f64>, Fault> {
    let setting = |name, default: &str| attribute(item, name).unwrap_or(default).to_ascii_uppercase();
    let number_type =
        attribute(item, "DataType").map_or_else(|| setting("NumberType", "Float"), str::to_ascii_uppercase);
    let width = if number_type.ends_with("CHAR") { "1".to_owned() } else { setting("Precision", "4") };
    let scalar = match (number_type.as_str(), width.parse()) {
        ("FLOAT", Ok(4)) => Scalar::Single,
        ("FLOAT", Ok(8)) => Scalar::Double,
        ("INT" | "CHAR", Ok(width @ (1 | 2 | 4 | 8))) => Scalar::Signed(width),
        ("UINT" | "UCHAR", Ok(width @ (1 | 2 | 4 | 8))) => Scalar::Unsigned(width),
        _ => return Err(XdmfFault::Unsupported("NumberType", format!("{number_type} {width}")).into()),
    };
    if setting("Compression", "Raw") != "RAW" {
        return Err(XdmfFault::Unsupported("Compression", setting("Compression", "")).into());
    }
    let seek = setting("Seek", "0");
    let seek: usize = seek.parse().map_err(|_| Fault::unexpected("a number of bytes", seek.as_bytes()))?;
    let big_endian = setting("Endian", "Little") == "BIG";
    let bytes = load(file).map_err(|error| unreadable(file, error))?;
    let values = scalar.values(bytes.get(seek..).unwrap_or_default(), big_endian);
    Ok(values.take(claimed(item).map_or(usize::MAX, |count| count as usize)).collect())
}
