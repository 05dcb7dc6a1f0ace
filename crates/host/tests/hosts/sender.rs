//! A stand-in for a tracker, on loopback.

use std::net::{Ipv4Addr, UdpSocket};
use std::sync::Mutex;

use rosc::{OscMessage, OscPacket, OscType};

pub fn any_socket() -> UdpSocket {
    UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap()
}

/// Sends to a port that was free when it was made, for the test's own listener to take.
pub struct Sender {
    socket: UdpSocket,
    pub port: u16,
}

impl Sender {
    pub fn new() -> Self {
        static GIVEN: Mutex<Vec<u16>> = Mutex::new(Vec::new());
        let (socket, mut given) = (any_socket(), GIVEN.lock().unwrap());
        let mut ports = std::iter::repeat_with(|| any_socket().local_addr().unwrap().port());
        let port = ports.find(|port| !given.contains(port)).unwrap();
        given.push(port);
        Self { socket, port }
    }

    pub fn send(&self, address: &str, values: &[f32]) {
        let message =
            OscMessage { addr: address.into(), args: values.iter().copied().map(OscType::Float).collect() };
        self.send_bytes(&rosc::encoder::encode(&OscPacket::Message(message)).unwrap());
    }

    pub fn send_bytes(&self, packet: &[u8]) {
        self.socket.send_to(packet, (Ipv4Addr::LOCALHOST, self.port)).unwrap();
    }
}
