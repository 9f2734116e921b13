// A usual analysis of each customer file. The choices are model-made.

export interface Job {
  readonly k: number;
  readonly columns: readonly string[];
  /** The job is scored both with and without logs of these. */
  readonly log?: readonly string[];
  /** Outcomes to compare the clusters on. */
  readonly profile?: readonly string[];
}

export const JOBS: Readonly<Record<string, Job>> = {
  cc: {
    k: 4,
    columns: [
      'BALANCE',
      'BALANCE_FREQUENCY',
      'PURCHASES',
      'ONEOFF_PURCHASES',
      'INSTALLMENTS_PURCHASES',
      'CASH_ADVANCE',
      'PURCHASES_FREQUENCY',
      'ONEOFF_PURCHASES_FREQUENCY',
      'PURCHASES_INSTALLMENTS_FREQUENCY',
      'CASH_ADVANCE_FREQUENCY',
      'CASH_ADVANCE_TRX',
      'PURCHASES_TRX',
      'CREDIT_LIMIT',
      'PAYMENTS',
      'MINIMUM_PAYMENTS',
      'PRC_FULL_PAYMENT',
      'TENURE',
    ],
    log: [
      'BALANCE',
      'PURCHASES',
      'ONEOFF_PURCHASES',
      'INSTALLMENTS_PURCHASES',
      'CASH_ADVANCE',
      'CASH_ADVANCE_TRX',
      'PURCHASES_TRX',
      'CREDIT_LIMIT',
      'PAYMENTS',
      'MINIMUM_PAYMENTS',
    ],
  },
  marketing: {
    k: 4,
    columns: [
      'Year_Birth',
      'Income',
      'Kidhome',
      'Teenhome',
      'Recency',
      'MntWines',
      'MntFruits',
      'MntMeatProducts',
      'MntFishProducts',
      'MntSweetProducts',
      'MntGoldProds',
      'NumDealsPurchases',
      'NumWebPurchases',
      'NumCatalogPurchases',
      'NumStorePurchases',
      'NumWebVisitsMonth',
    ],
    profile: ['Response', 'Education'],
  },
  bank: { k: 4, columns: ['age', 'balance', 'duration', 'campaign', 'previous'], profile: ['Y', 'job'] },
  nhanes: {
    k: 4,
    columns: [
      'Idade',
      'INDFMPIR',
      'PressaoSistolica_1',
      'PressaoDiastolica_1',
      'IMC',
      'CircunferenciaCintura',
    ],
    profile: ['Peso_kg'],
  },
  wholesale: {
    k: 3,
    columns: ['Fresh', 'Milk', 'Grocery', 'Frozen', 'Detergents_Paper', 'Delicassen'],
    log: ['Fresh', 'Milk', 'Grocery', 'Frozen', 'Detergents_Paper', 'Delicassen'],
  },
};
