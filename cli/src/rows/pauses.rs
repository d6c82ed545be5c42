//! Notices when a pipe falls silent, so that the rows so far need not wait for more.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

/// A busy writer is never silent for this long.
const PAUSE: Duration = Duration::from_millis(250);

const BLOCK: usize = 64 << 10;

/// Fails with `WouldBlock` once in each pause, and otherwise reads as its source does.
pub struct Pauses {
    blocks: Receiver<io::Result<Vec<u8>>>,
    block: Cursor<Vec<u8>>,
    is_paused: bool,
}

impl Pauses {
    pub fn of(mut source: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, blocks) = sync_channel(4);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; BLOCK];
            loop {
                let block = source.read(&mut buffer).map(|count| buffer[..count].to_vec());
                if block.as_ref().is_ok_and(Vec::is_empty) || sender.send(block).is_err() {
                    break;
                }
            }
        })?;
        Ok(Self { blocks, block: Cursor::default(), is_paused: false })
    }
}

impl Read for Pauses {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.block.position() == self.block.get_ref().len() as u64 {
            let patience = if std::mem::take(&mut self.is_paused) { Duration::MAX } else { PAUSE };
            self.block = match self.blocks.recv_timeout(patience) {
                Ok(block) => Cursor::new(block?),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
                Err(RecvTimeoutError::Timeout) => {
                    self.is_paused = true;
                    return Err(io::ErrorKind::WouldBlock.into());
                }
            };
        }
        self.block.read(buffer)
    }
}
