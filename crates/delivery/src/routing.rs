//! Sparse matrices over planar sound.

/// For each output, the inputs that it sums and their gains.
#[derive(Clone, Debug, Default)]
pub struct Routing(pub Vec<Vec<(usize, f32)>>);

impl Routing {
    /// Each output is one input, or silent.
    pub fn picking(inputs: impl IntoIterator<Item = Option<usize>>) -> Self {
        Self(inputs.into_iter().map(|input| input.map(|input| (input, 1.0)).into_iter().collect()).collect())
    }

    pub fn from_fn(outputs: usize, inputs: usize, gain: impl Fn(usize, usize) -> f32) -> Self {
        let row =
            |output| (0..inputs).map(|input| (input, gain(output, input))).filter(|x| x.1 != 0.0).collect();
        Self((0..outputs).map(row).collect())
    }

    /// A demixing matrix of RFC 8486 §3.2: Q15 numbers, column by column.
    pub fn demixing(outputs: usize, matrix: &[u8], number: fn([u8; 2]) -> i16) -> Self {
        let matrix = matrix.as_chunks().0;
        let gain = |output, input| f32::from(number(matrix[input * outputs + output])) / 32_768.0;
        Self::from_fn(outputs, matrix.len() / outputs, gain)
    }

    /// Replaces `outputs`.
    pub fn apply(&self, inputs: &[impl AsRef<[f32]>], outputs: &mut [Vec<f32>]) {
        for output in outputs.iter_mut() {
            output.clear();
            output.resize(inputs[0].as_ref().len(), 0.0);
        }
        self.add(inputs, outputs);
    }

    /// Adds to `outputs`.
    pub fn add(&self, inputs: &[impl AsRef<[f32]>], outputs: &mut [Vec<f32>]) {
        for (row, output) in self.0.iter().zip(outputs) {
            for &(input, gain) in row {
                output.iter_mut().zip(inputs[input].as_ref()).for_each(|(sum, sample)| *sum += gain * sample);
            }
        }
    }
}
