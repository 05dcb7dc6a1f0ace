//! Shares a port between libraries and processes: each plugin is a library of its own, and the system
//! gives a packet to only one socket. Whoever holds the port passes packets on to the others, on loopback.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

/// An OSC message with no values, which any other program that holds the port will ignore.
const GREETING: &[u8] = b"/wavepair/share\0,\0\0\0";
/// Starts each datagram to a follower. One of the four kinds comes next, and then any packet.
const MARK: &[u8] = b"wavepair";
const WELCOME: u8 = 0;
const WELCOME_OPEN: u8 = 1;
const PACKET: u8 = 2;
const PACKET_FROM_NETWORK: u8 = 3;

const MAX_FOLLOWERS: usize = 128;
/// Followers greet twice a second.
const EXPIRY: Duration = Duration::from_secs(3);

/// The holder's side.
#[derive(Default)]
pub(super) struct Followers(Vec<(SocketAddr, Instant)>);

impl Followers {
    /// Answers `packet` if it is a greeting from this computer, and returns whether it was.
    pub fn greet(&mut self, socket: &UdpSocket, packet: &[u8], source: SocketAddr, open: bool) -> bool {
        let is_greeting = packet == GREETING && source.ip().is_loopback();
        if is_greeting {
            self.0.retain(|&(follower, time)| follower != source && time.elapsed() < EXPIRY);
            if self.0.len() < MAX_FOLLOWERS {
                self.0.push((source, Instant::now()));
                socket.send_to(&[MARK, &[if open { WELCOME_OPEN } else { WELCOME }]].concat(), source).ok();
            }
        }
        is_greeting
    }

    pub fn pass_on(&mut self, socket: &UdpSocket, packet: &[u8], from_network: bool) {
        self.0.retain(|(_, time)| time.elapsed() < EXPIRY);
        if !self.0.is_empty() {
            let datagram =
                [MARK, &[if from_network { PACKET_FROM_NETWORK } else { PACKET }], packet].concat();
            for (follower, _) in &self.0 {
                socket.send_to(&datagram, follower).ok();
            }
        }
    }
}

/// What a holder says.
pub(super) enum Relayed<'a> {
    Welcome { open: bool },
    Packet { bytes: &'a [u8], from_network: bool },
}

/// A follower's side. It hears the holder alone.
pub(super) struct Following(UdpSocket);

impl Following {
    pub fn new(port: u16, timeout: Duration) -> io::Result<Self> {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?;
        socket.connect((Ipv4Addr::LOCALHOST, port))?;
        socket.set_read_timeout(Some(timeout))?;
        Ok(Self(socket))
    }

    /// A greeting that fails shows as no answer.
    pub fn greet(&self) {
        self.0.send(GREETING).ok();
    }

    /// `None` if the holder said something that is not Wavepair's.
    pub fn receive<'a>(&self, buffer: &'a mut [u8]) -> io::Result<Option<Relayed<'a>>> {
        let length = self.0.recv(buffer)?;
        Ok(match buffer[..length].strip_prefix(MARK) {
            Some(&[kind @ (WELCOME | WELCOME_OPEN)]) => Some(Relayed::Welcome { open: kind == WELCOME_OPEN }),
            Some(&[kind @ (PACKET | PACKET_FROM_NETWORK), ref bytes @ ..]) => {
                Some(Relayed::Packet { bytes, from_network: kind == PACKET_FROM_NETWORK })
            }
            _ => None,
        })
    }
}
