//! The three ways in which VTK compresses a block of an array.

use std::io::Read;

use lzma_rust2::XzReader;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

use crate::read::faults::VtuFault;

#[derive(Clone, Copy)]
pub enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

impl Compressor {
    pub fn named(name: &str) -> Result<Self, VtuFault> {
        match name.to_ascii_lowercase().as_str() {
            "vtkzlibdatacompressor" => Ok(Self::Zlib),
            "vtklz4datacompressor" => Ok(Self::Lz4),
            "vtklzmadatacompressor" => Ok(Self::Lzma),
            _ => Err(VtuFault::Unsupported("compressor", name.to_owned())),
        }
    }

    /// The block must give exactly `size` bytes.
    pub fn unpack(self, block: &[u8], size: usize) -> Result<Vec<u8>, VtuFault> {
        let unpacked = match self {
            Self::Zlib => decompress_to_vec_zlib_with_limit(block, size + 1).ok(),
            Self::Lz4 => {
                let mut bytes = vec![0; size];
                (lz4_flex::block::decompress_into(block, &mut bytes).ok() == Some(size)).then_some(bytes)
            }
            Self::Lzma => {
                let mut bytes = Vec::new();
                XzReader::new(block, false).take(size as u64 + 1).read_to_end(&mut bytes).is_ok().then_some(bytes)
            }
        };
        unpacked.filter(|bytes| bytes.len() == size).ok_or(VtuFault::Damaged("compressed"))
    }
}
