//! Passes the latest value from one thread to another without either waiting.

/// Makes a wait-free slot for settings, holding `initial`. Values that are never read are overwritten.
///
/// # Realtime Safety
///
/// The receiver never allocates, frees or blocks: old values are dropped by the sender. Keep the receiver's
/// own drop off the audio thread.
pub fn mailbox<V: Clone + Send>(initial: &V) -> (MailboxSender<V>, MailboxReceiver<V>) {
    let (input, output) = triple_buffer::triple_buffer(initial);
    (MailboxSender(input), MailboxReceiver(output))
}

/// The writing end of a [`mailbox`].
pub struct MailboxSender<V: Send>(triple_buffer::Input<V>);

impl<V: Send> MailboxSender<V> {
    /// Replaces the value.
    pub fn send(&mut self, value: V) {
        self.0.write(value);
    }

    /// Overwrites an old value in place and sends it, so that nothing is allocated or freed.
    pub(crate) fn send_with(&mut self, overwrite: impl FnOnce(&mut V)) {
        overwrite(self.0.input_buffer_mut());
        self.0.publish();
    }
}

/// The reading end of a [`mailbox`].
pub struct MailboxReceiver<V: Send>(triple_buffer::Output<V>);

impl<V: Send> MailboxReceiver<V> {
    /// The value sent last.
    pub fn latest(&mut self) -> &V {
        self.0.read()
    }

    /// The value sent last, if it has not been read before.
    pub fn receive(&mut self) -> Option<&V> {
        self.0.update().then(|| self.0.output_buffer())
    }
}
