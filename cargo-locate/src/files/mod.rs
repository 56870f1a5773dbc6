//! What people write: text in any encoding, shapes, model files and tables.

pub mod foreign;
pub mod model_file;
pub mod shape;
pub mod spelling;
pub mod table;
pub mod text;
