import { useSearchParams } from 'wouter';

/** One of several options, kept in the address so that it can be linked to. The first is the default. */
export function useChoice<Option extends string>(
  name: string,
  options: readonly Option[],
): [Option, (option: string) => void] {
  const [given, choose] = useParameter(name);
  return [options.find((option) => option === given) ?? options[0]!, choose];
}

/** A parameter of the address. It is empty when absent. */
export function useParameter(name: string): [string, (value: string) => void] {
  const [parameters, setParameters] = useSearchParams();
  const set = (value: string): void => {
    const next = new URLSearchParams(location.search);
    if (value === '') next.delete(name);
    else next.set(name, value);
    setParameters(next, { replace: true });
  };
  return [parameters.get(name) ?? '', set];
}
