/** Computes once for each key. */
export function memo<K, V>(compute: (key: K) => V): (key: K) => V {
  const values = new Map<K, V>();
  return (key) => {
    if (!values.has(key)) values.set(key, compute(key));
    return values.get(key) as V;
  };
}

/** Computes on first use. */
export function once<V>(compute: () => V): () => V {
  const value = memo(compute);
  return () => value(undefined);
}
