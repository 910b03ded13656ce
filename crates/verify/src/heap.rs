//! The memory of a Bril run.

use hashbrown::HashMap;

use crate::{Fault, MAX_CELLS};

/// A pointer is the number of its block, and below that its offset from `-NEAR`. One whose offset does
/// not fit is negative, and is an index into a table.
const NEAR: i64 = 1 << 24;

#[derive(Clone, Debug, PartialEq, Eq)]
struct Block<Site> {
    cells: Box<[Option<i64>]>,
    site: Site,
}

/// Each block remembers the `Site` that has allocated it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Heap<Site> {
    blocks: HashMap<i64, Block<Site>>,
    blocks_made: i64,
    cell_count: usize,
    far: Vec<(i64, i64)>,
}

impl<Site: Copy> Heap<Site> {
    pub fn new() -> Self {
        Heap { blocks: HashMap::new(), blocks_made: 0, cell_count: 0, far: Vec::new() }
    }

    /// The block and the offset.
    #[inline]
    fn parts(&self, pointer: i64) -> (i64, i64) {
        if pointer < 0 {
            self.far[!pointer as usize]
        } else {
            (pointer / (2 * NEAR), pointer % (2 * NEAR) - NEAR)
        }
    }

    pub fn allocate(&mut self, size: i64, site: Site) -> Result<i64, Fault> {
        let size = usize::try_from(size).ok().filter(|&size| size > 0).ok_or(Fault::BadSize(size))?;
        if size > MAX_CELLS - self.cell_count {
            return Err(Fault::TooManyCells);
        }
        (self.cell_count, self.blocks_made) = (self.cell_count + size, self.blocks_made + 1);
        self.blocks.insert(self.blocks_made, Block { cells: vec![None; size].into(), site });
        Ok(self.blocks_made * 2 * NEAR + NEAR)
    }

    pub fn free(&mut self, pointer: i64) -> Result<(), Fault> {
        let (block, 0) = self.parts(pointer) else { return Err(Fault::FreeInside) };
        self.cell_count -= self.blocks.remove(&block).ok_or(Fault::Freed)?.cells.len();
        Ok(())
    }

    #[inline]
    pub fn offset(&mut self, pointer: i64, cells: i64) -> Result<i64, Fault> {
        let (block, offset) = self.parts(pointer);
        match offset.wrapping_add(cells) {
            offset if (-NEAR..NEAR).contains(&offset) => Ok(block * 2 * NEAR + NEAR + offset),
            _ if self.far.len() == MAX_CELLS => Err(Fault::TooManyCells),
            offset => {
                self.far.push((block, offset));
                Ok(!(self.far.len() as i64 - 1))
            }
        }
    }

    #[inline]
    pub fn cell(&mut self, pointer: i64) -> Result<&mut Option<i64>, Fault> {
        let (block, index) = self.parts(pointer);
        let cells = &mut self.blocks.get_mut(&block).ok_or(Fault::Freed)?.cells;
        let outside = Fault::OutOfRange { index, length: cells.len() as u32 };
        usize::try_from(index).ok().and_then(|index| cells.get_mut(index)).ok_or(outside)
    }

    /// Where the oldest block that has not been freed was allocated.
    pub fn leak(&self) -> Option<Site> {
        self.blocks.iter().min_by_key(|&(&number, _)| number).map(|(_, block)| block.site)
    }
}
