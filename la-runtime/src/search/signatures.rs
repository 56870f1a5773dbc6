//! Finds the defects: interactions that are in the same rows as another, or in none.
//!
//! Each row has a random key, and an interaction's *signature* is the XOR of the keys of its rows
//! (Zobrist hashing). Equal row sets have equal signatures, and changing a cell takes one XOR for
//! each interaction that it touches. So an array without defects is a locating array.

/// Ends a chain, and stands for no interaction.
pub(super) const NONE: u32 = u32::MAX;

/// The bit of an entry that marks a defect. Row keys never have it.
pub(super) const DEFECT: u64 = 1 << 63;

/// The bit of an entry that marks an interaction that needs no rows of its own.
pub(super) const IGNORED: u64 = 1 << 62;

/// The bits of an entry that hold the signature.
pub(super) const SIGNATURE: u64 = IGNORED - 1;

/// A hash table of the signatures, and a list of the defects among them.
pub(super) struct Signatures {
    /// Each interaction's signature and marks.
    pub entries: Box<[u64]>,
    /// A counting Bloom filter with one hash: how many signatures end in each pattern of bits.
    /// Nearly all counts are 0, which rules out a twin in one read. A count that reaches 255 stays
    /// there, and the empty signature is always counted.
    pub filter: Box<[u8]>,
    pub filter_mask: u64,
    /// Chains of the covered interactions, by the low bits of their signatures.
    heads: Box<[u32]>,
    head_mask: u64,
    next: Box<[u32]>,
    /// The first `defect_count` are uncovered, or share their signature.
    pub defects: Box<[u32]>,
    pub defect_count: usize,
    /// Each defect's place in `defects`.
    places: Box<[u32]>,
}

impl Signatures {
    /// The most that it takes for each interaction of a large model.
    pub const BYTES_EACH: usize = 36;

    /// Every signature is empty, and nothing else holds until [`Self::index`].
    pub fn new(interactions: usize, ignored: &[u32]) -> Self {
        let size = interactions.next_power_of_two();
        // Sparse tables are quicker, but a large model cannot spare the memory.
        let (heads, filter) = match interactions {
            ..1_000_000 => (2 * size, 16 * size),
            _ => (size, 4 * size),
        };
        let mut entries: Box<[u64]> = vec![0; interactions].into();
        for &number in ignored {
            entries[number as usize] = IGNORED;
        }
        Self {
            entries,
            filter: vec![0; filter].into(),
            filter_mask: filter as u64 - 1,
            heads: vec![0; heads].into(),
            head_mask: heads as u64 - 1,
            next: vec![0; interactions].into(),
            defects: vec![0; interactions].into(),
            defect_count: 0,
            places: vec![0; interactions].into(),
        }
    }

    /// Works everything out afresh from the signatures.
    pub fn index(&mut self) {
        // Unlike `fill`, these are quick without optimisation.
        self.filter = vec![0; self.filter.len()].into();
        self.heads = [NONE].repeat(self.heads.len()).into();
        self.filter[0] = 1;
        self.defect_count = 0;
        let (mut number, end) = (0, self.entries.len());
        while number < end {
            if self.entries[number] & IGNORED == 0 {
                self.enter(number, self.entries[number] & SIGNATURE);
            }
            number += 1;
        }
    }

    /// Puts interaction `number` into the row that has `key`, or takes it out.
    #[inline]
    pub fn toggle(&mut self, number: usize, key: u64) {
        let entry = self.entries[number];
        if entry & IGNORED == 0 {
            self.leave(number, entry);
            self.enter(number, (entry ^ key) & SIGNATURE);
        }
    }

    /// A covered interaction other than `except` that has this signature, or [`NONE`].
    #[inline]
    pub fn find(&self, signature: u64, except: u32) -> u32 {
        let mut at = self.heads[(signature & self.head_mask) as usize];
        while at != NONE && (at == except || self.entries[at as usize] & SIGNATURE != signature) {
            at = self.next[at as usize];
        }
        at
    }

    /// An interaction that has the same rows as `defect`, or `defect` itself if it has none.
    pub fn twin(&self, defect: u32) -> u32 {
        match self.entries[defect as usize] & SIGNATURE {
            0 => defect,
            signature => self.find(signature, defect),
        }
    }

    #[inline(always)]
    fn enter(&mut self, number: usize, signature: u64) {
        self.entries[number] = signature;
        if signature == 0 {
            return self.list(number);
        }
        let slot = (signature & self.filter_mask) as usize;
        let count = self.filter[slot];
        if count < u8::MAX {
            self.filter[slot] = count + 1;
        }
        if count != 0 {
            let twin = self.find(signature, NONE);
            if twin != NONE {
                self.list(number);
                self.list(twin as usize);
            }
        }
        let bucket = (signature & self.head_mask) as usize;
        self.next[number] = self.heads[bucket];
        self.heads[bucket] = number as u32;
    }

    #[inline(always)]
    fn leave(&mut self, number: usize, entry: u64) {
        let signature = entry & SIGNATURE;
        if signature != 0 {
            let slot = (signature & self.filter_mask) as usize;
            if self.filter[slot] < u8::MAX {
                self.filter[slot] -= 1;
            }
            let bucket = (signature & self.head_mask) as usize;
            let mut at = self.heads[bucket] as usize;
            if at == number {
                self.heads[bucket] = self.next[number];
            } else {
                while self.next[at] as usize != number {
                    at = self.next[at] as usize;
                }
                self.next[at] = self.next[number];
            }
        }
        if entry & DEFECT != 0 {
            self.unlist(number);
            // A twin that is left alone in its rows is no longer a defect.
            let twin = self.find(signature, NONE);
            if twin != NONE && self.find(signature, twin) == NONE {
                self.unlist(twin as usize);
            }
        }
    }

    fn list(&mut self, number: usize) {
        if self.entries[number] & DEFECT == 0 {
            self.entries[number] |= DEFECT;
            self.places[number] = self.defect_count as u32;
            self.defects[self.defect_count] = number as u32;
            self.defect_count += 1;
        }
    }

    fn unlist(&mut self, number: usize) {
        self.entries[number] &= !DEFECT;
        self.defect_count -= 1;
        let (place, last) = (self.places[number], self.defects[self.defect_count]);
        self.defects[place as usize] = last;
        self.places[last as usize] = place;
    }
}
